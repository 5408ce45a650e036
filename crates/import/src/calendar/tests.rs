use engine::model::Random;
use engine::testing::random;
use jiff::ToSpan;
use jiff::civil::{Date, DateTime, date};
use rand::RngExt;

use super::*;

const NAMES: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const MINUTES_A_DAY: i64 = 1440;
const WALKED_DAYS: i64 = 24;

fn wall(time: DateTime) -> WallTime {
    let seconds = i64::from(time.hour()) * HOUR + i64::from(time.minute()) * MINUTE;
    WallTime::on(time.date(), seconds)
}

fn at(text: &str) -> WallTime {
    wall(text.parse().unwrap())
}

fn calendar(start: &str, hours: &str, closed: &str) -> Calendar {
    let closed = closed.parse().unwrap_or_default();
    Calendar::new(at(start), hours.parse().unwrap(), closed)
}

/// Some weekdays with a few shifts, in minutes from the midnight before the first.
struct Rule {
    weekdays: Vec<usize>,
    shifts: Vec<std::ops::Range<i64>>,
    text: String,
}

fn random_rule(random: &mut Random) -> Rule {
    let first = random.random_range(0..7);
    let weekdays: Vec<usize> = (first..=first + random.random_range(0..7))
        .map(|day| day % 7)
        .collect();

    // A shift may end at midnight or pass it, and so may a break.
    let step = [1, 30, 120][random.random_range(0..3)];
    let mut time = random.random_range(0..MINUTES_A_DAY / step) * step;
    let mut shifts = Vec::new();
    for _ in 0..random.random_range(1..=3) {
        let end = time + random.random_range(1..=360 / step) * step;
        shifts.push(time..end);
        time = end + random.random_range(0..=120 / step) * step;
        if end < MINUTES_A_DAY && time >= MINUTES_A_DAY {
            time = end;
        }
    }

    let clock = |minutes: i64| format!("{:02}:{:02}", minutes / 60 % 24, minutes % 60);
    let ranges: Vec<String> = shifts
        .iter()
        .map(|shift| format!("{}-{}", clock(shift.start), clock(shift.end)))
        .collect();
    let last = weekdays[weekdays.len() - 1];
    Rule {
        text: format!("{}-{} {}", NAMES[first], NAMES[last], ranges.join(",")),
        weekdays,
        shifts,
    }
}

fn is_open(rules: &[Rule], closed: &[Date], time: DateTime) -> bool {
    let minute = i64::from(time.hour()) * 60 + i64::from(time.minute());
    (0..2).any(|days_ago: i64| {
        let begun = time.date() - days_ago.days();
        let weekday = begun.weekday().to_monday_zero_offset() as usize;
        let covers =
            |shift: &std::ops::Range<i64>| shift.contains(&(minute + days_ago * MINUTES_A_DAY));
        !closed.contains(&begun)
            && rules
                .iter()
                .any(|rule| rule.weekdays.contains(&weekday) && rule.shifts.iter().any(covers))
    })
}

#[test]
fn it_agrees_with_a_walk_minute_by_minute() {
    // Over a leap day, a century with none, a century with one, and a new year.
    let firsts = [
        date(2028, 2, 18),
        date(2100, 2, 18),
        date(2000, 2, 18),
        date(2026, 12, 20),
    ];
    for seed in 0..40 {
        let mut random = random(seed);
        let first = firsts[seed as usize % firsts.len()];
        let rules: Vec<Rule> = (0..=seed % 3).map(|_| random_rule(&mut random)).collect();
        let closed: Vec<Date> = (0..seed % 7)
            .map(|_| first + random.random_range(0..WALKED_DAYS).days())
            .collect();

        let minutes: Vec<DateTime> = DateTime::from(first)
            .series(1.minute())
            .take((WALKED_DAYS * MINUTES_A_DAY) as usize)
            .collect();
        let start = random.random_range(0..minutes.len() / 2);
        let calendar = Calendar::new(
            wall(minutes[start]),
            Hours::union(rules.iter().map(|rule| rule.text.parse().unwrap())).unwrap(),
            Closed::union(closed.iter().map(|day| day.to_string().parse().unwrap()))
                .unwrap_or_default(),
        );

        let open: Vec<bool> = minutes
            .iter()
            .map(|&time| is_open(&rules, &closed, time))
            .collect();
        let mut work = -MINUTE * open[..start].iter().filter(|&&is_open| is_open).count() as i64;
        for (&time, is_open) in minutes.iter().zip(open) {
            let now = wall(time);
            assert_eq!(calendar.working_time(now).0, work, "{calendar} at {time}");
            if is_open {
                assert_eq!(
                    calendar.start_at(WorkingTime(work)),
                    Some(now),
                    "{calendar}"
                );
                work += MINUTE;
                let finish = calendar.finish_at(WorkingTime(work));
                assert_eq!(finish, Some(now.plus(MINUTE)), "{calendar}");
            }
        }
    }
}

#[test]
fn far_dates_are_counted_and_not_walked() {
    // 400 years are 20,871 whole weeks.
    let usual = calendar("2026-12-21 09:00", "Mon-Fri 09:00-17:00", "2200-01-01");
    let work = WorkingTime((20_871 * 40 - 8) * HOUR);
    assert_eq!(usual.working_time(at("2426-12-21 09:00")), work);
    assert_eq!(usual.finish_at(work), Some(at("2426-12-18 17:00")));
    assert_eq!(usual.finish_at(WorkingTime(i64::MAX / 2)), None);
    assert_eq!(usual.finish_at(WorkingTime(i64::MIN / 2)), None);

    let last = Moment::Day(at("9999-12-31 00:00"));
    assert_eq!(last.last_minute().iso(), "9999-12-31T23:59");
    assert!(usual.working_time(last.end()) > work);
}

#[test]
fn hours_that_never_open_or_cannot_be_meant_are_refused() {
    for (text, words) in [
        ("", "never open"),
        ("Mon-Fri", "never open"),
        ("Mon-Fri 09:00-09:00", "never opens"),
        ("Mon 00:00-00:00", "never opens"),
        ("Mon-Fri 9:00-5:00", "24-hour clock"),
        ("Mon-Fri 9-5", "24-hour clock"),
        ("Mon-Fri 9am-5pm", "not a range"),
        ("Mon-Fri 09:00", "not a range"),
        ("Mon-Fri 09:00-25:00", "not a range"),
        ("Mon-Fri 09:60-17:00", "not a range"),
        ("Mon-Fri 24:00-06:00", "not a range"),
        ("Mon-Fry 09:00-17:00", "not a day"),
        ("T 09:00-17:00", "not a day"),
        ("Mon 22:00-06:00,07:00-23:00", "24 hours"),
    ] {
        let error = text.parse::<Hours>().unwrap_err();
        assert!(error.contains(words), "{text}: {error}");
    }
    for text in [
        "24.12.2026",
        "2026-02-29",
        "2026-12-24T10:00",
        "2027-01-03..2026-12-24",
        "",
    ] {
        assert!(text.parse::<Closed>().is_err(), "{text}");
    }
}

#[test]
fn the_usual_day_is_the_commonest_open_one() {
    for (text, minutes, days) in [
        ("Mon-Thu 07:00-12:00,12:30-16:00; Fri 07:00-12:00", 510, 5),
        ("Sun-Thu 22:00-02:00,02:30-06:00", 450, 5),
        ("Mon 8-12; Tue 8-14", 360, 2),
        ("24/7", 1440, 7),
    ] {
        let day = text.parse::<Hours>().unwrap().usual_day();
        assert_eq!(
            (day.length, day.days_a_week),
            (minutes * MINUTE, days),
            "{text}"
        );
    }
}
