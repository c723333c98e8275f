//! Cuts any outline into strips, even an outline that crosses itself. A strip is a shape that has
//! one low and one high edge at each x. Geant4 accepts strips as polycones and as extrusions.

/// A point or a direction in a drawing.
pub type Vector2 = nalgebra::Vector2<f64>;

/// The rows of a strip, in the order of rising x. Each row is the low y, the high y, and x.
pub type Strip = Vec<[f64; 3]>;

/// The two ends of an edge.
type Edge = (Vector2, Vector2);

/// Returns the part of an outline at which `normal · point <= height`.
pub fn clipped(outline: &[Vector2], normal: Vector2, height: f64) -> Vec<Vector2> {
    let mut kept = Vec::new();
    for (from, to) in edges(outline) {
        // How far each end of the edge is beyond the line.
        let [start, end] = [from, to].map(|point| normal.dot(&point) - height);
        if start <= 0.0 {
            kept.push(from);
        }
        if start.min(end) < 0.0 && 0.0 < start.max(end) {
            // Measure from the nearer end, because the other may be so far away that it would
            // swamp the result with rounding error.
            let (near, far, fraction) = if start.abs() < end.abs() {
                (from, to, start / (start - end))
            } else {
                (to, from, end / (end - start))
            };
            let cut = near + (far - near) * fraction;
            // Rounding may have left the cut off the line, so project it back.
            kept.push(cut - normal * ((normal.dot(&cut) - height) / normal.norm_squared()));
        }
    }
    kept
}

fn edges(outline: &[Vector2]) -> impl Iterator<Item = Edge> {
    outline.iter().copied().zip(outline.iter().copied().cycle().skip(1))
}

/// Cuts the inside of an outline, by the even-odd rule, into strips. Lengths up to `tolerance`
/// count as 0.
pub fn strips(outline: &[Vector2], tolerance: f64) -> Vec<Strip> {
    // Each edge runs from left to right, and vertical edges are left out.
    let mut edges: Vec<Edge> =
        edges(outline).map(|(a, b)| if a.x <= b.x { (a, b) } else { (b, a) }).collect();
    edges.retain(|(left, right)| right.x - left.x > tolerance);

    let mut strips: Vec<Strip> = Vec::new();
    for column in column_borders(&edges, tolerance).windows(2) {
        let middle = column[0].midpoint(column[1]);
        let mut crossing: Vec<&Edge> =
            edges.iter().filter(|(left, right)| left.x < middle && middle <= right.x).collect();
        crossing.sort_by(|a, b| y_at(a, middle).total_cmp(&y_at(b, middle)));
        // From the bottom up, each pair of edges encloses one trapezoid.
        for &[low, high] in crossing.as_chunks::<2>().0 {
            if y_at(high, middle) - y_at(low, middle) > tolerance {
                let row = |x: f64| [y_at(low, x), y_at(high, x).max(y_at(low, x)), x];
                add_trapezoid(&mut strips, [row(column[0]), row(column[1])], tolerance);
            }
        }
    }
    for strip in &mut strips {
        strip.dedup_by(|a, b| (0..3).all(|index| (a[index] - b[index]).abs() <= tolerance));
    }
    strips
}

/// Returns each x at which an edge ends or two edges cross, in rising order. Between two of them,
/// the edges keep their order from bottom to top.
fn column_borders(edges: &[Edge], tolerance: f64) -> Vec<f64> {
    let mut borders: Vec<f64> = edges.iter().flat_map(|(left, right)| [left.x, right.x]).collect();
    for (index, (a, b)) in edges.iter().enumerate() {
        for (c, d) in &edges[..index] {
            // How far along the edge from a to b, and along that from c to d, their lines meet.
            let fractions = [d - c, b - a].map(|run| (c - a).perp(&run) / (b - a).perp(&(d - c)));
            if fractions.iter().all(|fraction| 0.0 < *fraction && *fraction < 1.0) {
                borders.push(a.x + (b.x - a.x) * fractions[0]);
            }
        }
    }
    borders.sort_by(f64::total_cmp);
    borders.dedup_by(|next, kept| *next - *kept <= tolerance);
    borders
}

fn y_at((left, right): &Edge, x: f64) -> f64 {
    left.y + (right.y - left.y) * ((x - left.x) / (right.x - left.x)).clamp(0.0, 1.0)
}

/// Adds the two rows of a trapezoid to the first strip that it continues, or else to a new strip.
fn add_trapezoid(strips: &mut Vec<Strip>, [start, end]: [[f64; 3]; 2], tolerance: f64) {
    let touches = |last: &[f64; 3]| {
        let overlap = last[1].min(start[1]) - last[0].max(start[0]);
        last[2] == start[2] && overlap > tolerance
    };
    match strips.iter_mut().find(|strip| strip.last().is_some_and(touches)) {
        Some(strip) => strip.extend([start, end]),
        None => strips.push(vec![start, end]),
    }
}

/// Returns the corners of a strip, clockwise. A point in line with its two neighbours is left out.
pub fn outline_of(strip: &Strip, tolerance: f64) -> Vec<[f64; 2]> {
    let high_edge = strip.iter().map(|[_, high, x]| Vector2::new(*x, *high));
    let low_edge = strip.iter().rev().map(|[low, _, x]| Vector2::new(*x, *low));
    let mut corners: Vec<Vector2> = high_edge.chain(low_edge).collect();
    let mut index = 0;
    while index < corners.len() && corners.len() > 3 {
        let before = corners[(index + corners.len() - 1) % corners.len()];
        let after = corners[(index + 1) % corners.len()];
        let chord = after - before;
        if chord.perp(&(corners[index] - before)).abs() <= tolerance * chord.norm() {
            corners.remove(index);
        } else {
            index += 1;
        }
    }
    corners.into_iter().map(Into::into).collect()
}
