//! Finds a place for an arrow's label in the SVG chart, clear of the other arrows.

use super::picture::{COLUMN, Point};

/// How far along one of the arrows its label should start: the first place that no other arrow runs through.
pub fn clear_offset(arrows: &[[Point; 2]], own: usize, width: f64) -> f64 {
    const NEAREST: f64 = 14.0;
    const TRIES: u32 = 12;
    /// The distance from the arrow to the middle of its text, which is also half the height of the text.
    const RISE: f64 = 12.0;
    let [from, to] = arrows[own];
    let length = (to.x - from.x).hypot(to.y - from.y);
    let dx = (to.x - from.x) / length;
    let dy = (to.y - from.y) / length;
    let in_text = |along: f64| Point {
        x: from.x + along * dx + RISE * dy * dx.signum(),
        y: from.y + along * dy - RISE * dx.abs(),
    };
    let others = || {
        arrows
            .iter()
            .enumerate()
            .filter(|&(at, _)| at != own)
            .map(|(_, arrow)| *arrow)
    };
    let is_clear = |offset: &f64| {
        let mut points = (0..=(width / COLUMN).round() as u32)
            .map(|column| in_text(offset + COLUMN * f64::from(column)));
        points.all(|point| others().all(|other| distance(point, other) >= RISE))
    };
    let offsets = (1..=TRIES).map(|step| NEAREST * f64::from(step));
    offsets
        .take_while(|offset| offset + width + NEAREST <= length)
        .find(is_clear)
        .unwrap_or(NEAREST)
}

/// The distance from a point to the nearest point of a line segment.
fn distance(point: Point, [from, to]: [Point; 2]) -> f64 {
    let dx = to.x - from.x;
    let dy = to.y - from.y;
    let x = point.x - from.x;
    let y = point.y - from.y;
    let nearest = ((x * dx + y * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
    (x - nearest * dx).hypot(y - nearest * dy)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_moves_past_an_arrow_that_crosses_it() {
        let level = [Point { x: 0.0, y: 30.0 }, Point { x: 400.0, y: 30.0 }];
        let crossing = [Point { x: 20.0, y: 0.0 }, Point { x: 20.0, y: 60.0 }];
        assert_eq!(clear_offset(&[level], 0, 20.0), 14.0);
        assert_eq!(clear_offset(&[level, crossing], 0, 20.0), 42.0);
    }
}
