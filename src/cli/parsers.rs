//! Parsers for the values of flags that several commands have.

/// A parser of numbers in a range.
pub(crate) fn within(min: f64, max: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        text.parse()
            .ok()
            .filter(|value| (min..=max).contains(value))
            .ok_or_else(|| format!("use a number from {min} to {max}"))
    }
}

/// Seconds since midnight.
pub(crate) fn clock(text: &str) -> Result<u32, String> {
    let (hours, minutes) = text.split_once(':').unwrap_or((text, "0"));
    match (hours.parse::<u32>(), minutes.parse::<u32>()) {
        (Ok(hours @ 0..48), Ok(minutes @ 0..60)) => Ok(hours * 3600 + minutes * 60),
        _ => Err("use a time such as 8 or 07:30".into()),
    }
}
