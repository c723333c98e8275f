//! Finds the slope of the surface that a staircase of texels stands for.
//!
//! A section through a face shows a row of *terraces*, with *risers* between them:
//!
//! ```text
//!                   ________
//!              ____|        |
//!         ____|             |
//!  ______|                  |
//! |                         |
//! ```
//!
//! The slope is a mean over the nearby terraces. A staircase ends at a high riser, and where the
//! length of the terraces changes abruptly. Nothing beyond that end counts. So edges stay sharp,
//! flat faces stay flat, and other metal nearby has no effect.
//!
//! Throughout, `side` is 0 for the direction in which the section's axis runs, and 1 for the
//! opposite one.

use super::bit_rows::RowStack;

/// Terraces count less with their distance, and not at all beyond this many texels.
const REACH: f32 = 5.5;
/// A row is read for this many texels, so a terrace that gets this far has no known end.
const UNENDED: u32 = u32::BITS;

/// Where a terrace ends on one side.
#[derive(Clone, Copy)]
struct End {
    /// The number of texels from the face to the first texel beyond the terrace.
    place: u32,
    /// 1 if the surface then rises, -1 if it falls, and 0 if the end is out of reach.
    climb: i32,
    /// The row that lies along the next terrace. Its bits are inverted if the surface falls.
    next_row: u32,
}

/// What lies beyond one end of a terrace.
#[derive(Clone, Copy, Default)]
struct Flight {
    /// The height of the first riser, or 0 at a sharp edge.
    riser: u32,
    /// The length of the terrace after that riser.
    next_length: u32,
    /// The weighted sum of the terraces' slopes, without their sign.
    steepness: f32,
    weight: f32,
}

/// The terrace that a face belongs to, along one axis.
#[derive(Clone, Copy)]
pub struct Terrace<'a> {
    rows: RowStack<'a>,
    ends: [End; 2],
}

/// The slope of a surface along one axis.
pub struct Slope {
    pub value: f32,
    /// For each side, whether the terrace ends there in a step of the staircase.
    pub is_smooth: [bool; 2],
}

impl<'a> Terrace<'a> {
    pub fn new(rows: RowStack<'a>) -> Self {
        let below = rows.row(0);
        let above = rows.row(1);
        let end = |side: usize| {
            let place = ((!below[side] | above[side]) & !1).trailing_zeros();
            match above[side].checked_shr(place) {
                None => End { place, climb: 0, next_row: 0 },
                Some(rest) if rest & 1 == 1 => End { place, climb: 1, next_row: above[side] },
                Some(_) => End { place, climb: -1, next_row: !below[side] },
            }
        };
        Self { rows, ends: [end(0), end(1)] }
    }

    pub fn length(&self) -> u32 {
        self.ends[0].place + self.ends[1].place - 1
    }

    /// Returns the slope at the face, or `None` if the terrace is flat.
    pub fn slope(&self) -> Option<Slope> {
        let length = self.length();
        let flights = [self.follow(0), self.follow(1)];
        let signs = [self.ends[0].climb, -self.ends[1].climb];
        let is_step = flights.map(|next| next.riser > 0 && can_be_crest(length, next.next_length));
        if is_step == [false; 2] {
            return None;
        }
        // A terrace with a sharp edge at one end belongs to a staircase only if it is not too long.
        let has_edge = (0..2).any(|side| !is_step[side] && signs[side] != 0);
        let is_short = flights.map(|flight| length <= flight.next_length + 1);
        let is_half_crest = flights.map(|flight| length + 2 <= 3 * flight.next_length);
        let is_smooth = [0, 1]
            .map(|side| is_step[side] && (is_short[side] || is_half_crest[side] || !has_edge));

        let mut sum = 0.0;
        let mut weight = 0.0;
        for side in (0..2).filter(|side| is_smooth[*side]) {
            sum += signs[side] as f32 * flights[side].steepness;
            weight += flights[side].weight;
        }
        let own_weight = weight_up_to(self.ends[0].place) + weight_up_to(self.ends[1].place);
        let is_whole = match is_smooth {
            [true, true] => weight > 0.0 || length <= 2,
            [false, false] => false,
            _ => length == 1,
        };
        let is_between_flights = flights.iter().all(|flight| flight.weight > 0.0);
        if signs[0] == signs[1] && is_whole {
            let riser = 0.5 * (flights[0].riser.max(1) + flights[1].riser.max(1)) as f32;
            sum += own_weight * signs[0] as f32 * riser / length as f32;
            weight += own_weight;
        } else if weight == 0.0 {
            return None;
        } else if is_between_flights || is_short == [false; 2] {
            // The terrace is the level crest of a curve, and not a step that an edge cuts short.
            weight += own_weight;
        }
        Some(Slope { value: sum / weight, is_smooth })
    }

    /// Follows the staircase that starts at one end of the terrace.
    fn follow(&self, side: usize) -> Flight {
        let End { mut place, climb, next_row: mut below } = self.ends[side];
        let mut flight = Flight::default();
        // With its bits inverted, a falling staircase is a rising one.
        let inversion = if climb < 0 { u32::MAX } else { 0 };
        let mut height = climb.max(0);
        let mut riser = 1;
        let mut last_riser = 0;
        let mut last_length = self.length();
        let mut goes_on = climb != 0;
        while goes_on {
            height += climb;
            let above = self.rows.half_row(height, side) ^ inversion;
            let end = ((above | !below) & (u32::MAX << place)).trailing_zeros();
            below = above;
            goes_on = end < UNENDED && above >> end & 1 == 1;
            let length = end - place;
            if length == 0 {
                riser += 1;
                goes_on &= riser <= 2;
                continue;
            }
            if riser > 1 && length.max(last_length) > 2 {
                break;
            }
            if last_riser == 0 {
                flight.riser = riser;
                flight.next_length = length;
            } else {
                // Only now is it known that no edge has cut the last terrace short. A terrace out
                // of reach gets a little weight, in case there is no other.
                let weight = weight_up_to(place) - weight_up_to(place - last_length) + 1e-4;
                flight.steepness += weight * 0.5 * (last_riser + riser) as f32 / last_length as f32;
                flight.weight += weight;
                if !goes_on && length > last_length + 1 && can_be_crest(length, last_length) {
                    flight.weight += weight_up_to(end) - weight_up_to(place);
                }
                let is_crease = length > 3 * last_length + 1;
                goes_on &= !is_crease && (place as f32) < REACH - 1.0;
            }
            place = end;
            last_riser = riser;
            last_length = length;
            riser = 1;
        }
        flight
    }
}

/// Returns the weight of the texels from the middle of the face to the start of the one at `place`.
fn weight_up_to(place: u32) -> f32 {
    let share = ((place as f32 - 0.5) * (1.0 / REACH)).min(1.0);
    share - 0.5 * share * share
}

/// Whether a level terrace can be the crest of a curve whose next terrace has `next_length`. The
/// crest of a circle is less than five times as long as its neighbour, before rounding.
fn can_be_crest(length: u32, next_length: u32) -> bool {
    length <= 5 * next_length + 2
}
