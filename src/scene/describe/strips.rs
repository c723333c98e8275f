//! Cuts any outline, even one that crosses itself, into strips: shapes that have one low and one
//! high edge at each x. Geant4 takes those as polycones and as extrusions.

use nalgebra::Vector2;

pub type Flat = Vector2<f64>;

/// The low and the high y, and x, by rising x.
pub type Strip = Vec<[f64; 3]>;

/// The part of an outline at which `normal · point <= height`.
pub fn clipped(outline: &[Flat], normal: Flat, height: f64) -> Vec<Flat> {
    let mut kept = Vec::new();
    for (from, to) in edges(outline) {
        let [start, end] = [from, to].map(|point| normal.dot(&point) - height);
        kept.extend((start <= 0.0).then_some(from));
        if start.min(end) < 0.0 && 0.0 < start.max(end) {
            // From the nearer end, since the other may be as good as endless.
            let (near, far, share) = if start.abs() < end.abs() {
                (from, to, start / (start - end))
            } else {
                (to, from, end / (end - start))
            };
            let cut = near + (far - near) * share;
            kept.push(cut - normal * ((normal.dot(&cut) - height) / normal.norm_squared()));
        }
    }
    kept
}

fn edges(outline: &[Flat]) -> impl Iterator<Item = (Flat, Flat)> {
    outline.iter().copied().zip(outline.iter().copied().cycle().skip(1))
}

/// Lengths below `noise` count as none.
pub fn strips(outline: &[Flat], noise: f64) -> Vec<Strip> {
    let mut slanted: Vec<(Flat, Flat)> =
        edges(outline).map(|(a, b)| if a.x <= b.x { (a, b) } else { (b, a) }).collect();
    slanted.retain(|(left, right)| right.x - left.x > noise);
    let mut cuts: Vec<f64> = slanted.iter().flat_map(|(left, right)| [left.x, right.x]).collect();
    for (at, (a, b)) in slanted.iter().enumerate() {
        for (c, d) in &slanted[..at] {
            let shares = [d - c, b - a].map(|run| (c - a).perp(&run) / (b - a).perp(&(d - c)));
            cuts.extend(
                shares
                    .iter()
                    .all(|share| 0.0 < *share && *share < 1.0)
                    .then(|| a.x + (b.x - a.x) * shares[0]),
            );
        }
    }
    cuts.sort_by(f64::total_cmp);
    cuts.dedup_by(|next, kept| *next - *kept <= noise);
    let height = |(left, right): &(Flat, Flat), x: f64| {
        left.y + (right.y - left.y) * ((x - left.x) / (right.x - left.x)).clamp(0.0, 1.0)
    };
    let mut strips: Vec<Strip> = Vec::new();
    for pair in cuts.windows(2) {
        let middle = pair[0].midpoint(pair[1]);
        let mut across: Vec<_> =
            slanted.iter().filter(|(left, right)| left.x < middle && middle <= right.x).collect();
        across.sort_by(|a, b| height(a, middle).total_cmp(&height(b, middle)));
        for sides in across
            .chunks_exact(2)
            .filter(|sides| height(sides[1], middle) - height(sides[0], middle) > noise)
        {
            let [start, end] = [pair[0], pair[1]]
                .map(|x| [height(sides[0], x), height(sides[1], x).max(height(sides[0], x)), x]);
            let joins = |last: &[f64; 3]| {
                last[2] == start[2] && last[1].min(start[1]) - last[0].max(start[0]) > noise
            };
            match strips.iter_mut().find(|strip| strip.last().is_some_and(joins)) {
                Some(strip) => strip.extend([start, end]),
                None => strips.push(vec![start, end]),
            }
        }
    }
    for strip in &mut strips {
        strip.dedup_by(|a, b| (0..3).all(|part| (a[part] - b[part]).abs() <= noise));
    }
    strips
}

/// Clockwise, with no corner that is not one.
pub fn outline_of(strip: &Strip, noise: f64) -> Vec<[f64; 2]> {
    let high = strip.iter().map(|[_, high, x]| Flat::new(*x, *high));
    let mut corners: Vec<Flat> =
        high.chain(strip.iter().rev().map(|[low, _, x]| Flat::new(*x, *low))).collect();
    let mut at = 0;
    while at < corners.len() && corners.len() > 3 {
        let [before, after] =
            [corners.len() - 1, 1].map(|step| corners[(at + step) % corners.len()]);
        if (after - before).perp(&(corners[at] - before)).abs() <= noise * (after - before).norm() {
            corners.remove(at);
        } else {
            at += 1;
        }
    }
    corners.into_iter().map(Into::into).collect()
}
