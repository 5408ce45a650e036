//! Numbers with no header.

use engine::model::{NominalJob, Random};
use engine::testing::{paper_instance, random, varied_instance};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::outcome::Expected::{Clean, Doubted, Refused};
use super::outcome::{assert_cases, undrafted};

#[test]
fn lines_keep_their_own_shape() {
    const FOUR: &str = "50 2 90, 30 4 60, 70 1 200, 20 3 50";
    assert_cases(&[
        (
            "50 9\n30 6\n70 8\n20 5",
            "fields=d,p",
            Clean("9 1 50, 6 1 30, 8 1 70, 5 1 20"),
        ),
        (
            "4\n50,2,90\n30,4,60\n70,1,200\n20,3,50",
            "",
            Doubted(FOUR, "--fields p,w,d"),
        ),
        (
            "50 2 90\n30 4 60\n70 1 200\n20 3 50",
            "sizes=4 fields=p,w,d",
            Clean(FOUR),
        ),
        (
            "0 50 90 2\n1 30 60 4\n2 70 200 1\n3 20 50 3",
            "",
            Doubted(FOUR, "--fields job,p,d,w"),
        ),
        (
            "a,x,50,2,90\nb,y,30,4,60\nc,x,70,1,200\nd,x,20,3,50",
            "fields=job,_,p,w,d",
            Clean(FOUR),
        ),
        ("a,50,2,90\nb,30,4,60", "", Refused("--fields job,p,w,d")),
        (
            "5 2 9\n3 4 6\n7 1 20\n2 6 5",
            "",
            Doubted("5 2 9, 3 4 6, 7 1 20, 2 6 5", "--fields p,w,d"),
        ),
        ("5\n50 2 90\n30 4 60", "", Refused("truncated")),
        ("50 2 90\n30 4\n70 1 200\n20 3 50", "", Refused("line 2")),
        ("50 2 90\n30 4 6o\n70 1 200", "", Refused("line 2")),
        ("50,2,90\n30,,60\n70,1,200", "", Refused("line 2")),
        (
            "2\n2\n50 2 90\n30 4 60\n1\n20 3 50",
            "fields=p,w,d",
            Clean("50 2 90, 30 4 60 | 20 3 50"),
        ),
        (
            "set 1:\n2\n50 90\n30 60\nbest:\n0\n2 1\nset 2:\n1\n20 50",
            "layout=rows fields=p,d",
            Clean("50 1 90, 30 1 60 | 20 1 50"),
        ),
        ("x y z\n50 2 90\n30 4 60", "", Refused("--column p=")),
    ]);
}

const SHAPES: usize = 6;

/// The instances' values by field, in one of the [`SHAPES`].
fn written(instances: &[Vec<Vec<String>>], shape: usize) -> String {
    let is_counted = shape.is_multiple_of(2);
    let mut text = String::new();
    for fields in instances {
        let n = fields[0].len();
        if is_counted {
            text += &format!("{n}\n");
        }

        let rows = (0..n).map(|job| fields.iter().map(|field| field[job].clone()).collect());
        let lines: Vec<Vec<String>> = match shape / 2 {
            0 => rows.collect(),
            1 => fields.clone(),
            _ => fields
                .iter()
                .flat_map(|field| field.chunks(10).map(<[String]>::to_vec))
                .collect(),
        };
        text.extend(lines.iter().map(|line| line.join(" ") + "\n"));
        text.push('\n');
    }
    text
}

struct Case {
    text: String,
    flags: String,
    jobs: String,
}

/// `None` where no job of an instance can be on time, which is read as the file's likelier twin.
fn random_case(random: &mut Random) -> Option<Case> {
    let n = random.random_range(2..45);
    let seed = random.random_range(0..1000);
    let make = if random.random_bool(0.7) {
        paper_instance
    } else {
        varied_instance
    };
    let instances: Vec<Vec<NominalJob>> = (0..random.random_range(1..4))
        .map(|index| make(n, seed + 100 * index).nominal_jobs().collect())
        .collect();
    instances
        .iter()
        .all(|jobs| jobs.iter().any(|job| job.p <= job.d))
        .then_some(())?;

    let mut fields = if random.random_bool(0.8) {
        vec!["p", "w", "d"]
    } else {
        vec!["p", "d"]
    };
    if random.random_bool(0.6) {
        fields.shuffle(random);
    }
    if random.random_bool(0.2) {
        fields.insert(0, "job");
    }
    let value = |field: &str, job: &NominalJob, number: usize| match field {
        "p" => job.p.to_string(),
        "w" if fields.contains(&"w") => job.w.to_string(),
        "w" => "1".into(),
        "d" => job.d.to_string(),
        _ => number.to_string(),
    };

    let by_field = |jobs: &Vec<NominalJob>| {
        let column = |field: &&str| {
            jobs.iter()
                .zip(1..)
                .map(|(job, number)| value(field, job, number))
                .collect()
        };
        fields.iter().map(column).collect()
    };
    let shown = |jobs: &Vec<NominalJob>| {
        let jobs = jobs
            .iter()
            .map(|job| ["p", "w", "d"].map(|field| value(field, job, 0)).join(" "));
        jobs.collect::<Vec<_>>().join(", ")
    };
    let shape = random.random_range(0..SHAPES);
    let layout = if shape < 2 { "rows" } else { "lines" };
    Some(Case {
        text: written(&instances.iter().map(by_field).collect::<Vec<_>>(), shape),
        flags: format!("layout={layout} fields={} sizes={n}", fields.join(",")),
        jobs: instances.iter().map(shown).collect::<Vec<_>>().join(" | "),
    })
}

#[test]
fn no_layout_or_order_of_fields_is_misread_in_silence() {
    let mut random = random(1);
    let mut clean = 0;
    let mut faults = Vec::new();

    for Case { text, flags, jobs } in (0..3000).filter_map(|_| random_case(&mut random)) {
        if let Ok(guessed) = undrafted(&text, "") {
            clean += usize::from(guessed.warnings.is_empty());
            if guessed.warnings.is_empty() && guessed.jobs != jobs {
                faults.push(format!("misread {flags} as {}{text}", guessed.notes));
            }
        }

        let told = undrafted(&text, &flags).map(|it| it.jobs);
        if !told.as_ref().is_ok_and(|told| *told == jobs) {
            faults.push(format!("{flags} gave {told:?} on\n{text}"));
        }
    }

    faults.sort_by_key(String::len);
    assert!(
        faults.is_empty(),
        "{} faults:\n{}",
        faults.len(),
        faults[..faults.len().min(12)].join("")
    );
    assert!(clean > 700, "only {clean} were read without a warning");
}
