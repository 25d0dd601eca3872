//! Divides places into compact districts of equal size, as the leaves of a k-d tree.

use crate::scenario::Point;

/// Cuts the places across their longer side, again and again, until there are so many `districts`.
pub(super) fn for_each_district<T>(
    places: &mut [(T, Point)],
    districts: usize,
    visit: &mut impl FnMut(&[(T, Point)]),
) {
    if districts == 1 {
        return visit(places);
    }
    let extent = |axis: fn(Point) -> f64| {
        let values = || places.iter().map(|place| axis(place.1));
        values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
    };
    let wide = extent(|point| point.x) >= extent(|point| point.y);
    places.sort_by(|(_, a), (_, b)| {
        if wide {
            a.x.total_cmp(&b.x)
        } else {
            a.y.total_cmp(&b.y)
        }
    });
    let (first, second) = places.split_at_mut(places.len() * (districts / 2) / districts);
    for_each_district(first, districts / 2, visit);
    for_each_district(second, districts - districts / 2, visit);
}
