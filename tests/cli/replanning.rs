//! Making a plan again, with `--previous`.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::support::*;

const MONDAY: &str = "--start '2027-01-04 09:00' --cv 0.2 --effort 0.1";
const HEADER: &str = "Job,Machine,Hours,Weight,Due\n";
const FOUR: &str = "Job,Machine,Hours,Hours left,Weight,Due (h)\na,any,2,,1,40\nb,L1,2,,1,40\nc,L1,2,,1,40\nd,L2,2,,1,40\ne,L1,2,,1,40\n";
const EARLIER: &str = "Machine,Position,Job,Start,Finish\nL1,1,a,0,2\nL1,2,b,2,4\nL1,3,c,4,6\nL1,4,e,6,8\nL2,1,d,0,2\n";

/// Fifty jobs that fill three lines for a week.
fn week(seed: u64) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let job = |job: usize| {
        let machine = ["L1", "L2", "L3", "L1 or L2", "any"][random.random_range(0..5)];
        let hours = f64::from(random.random_range(2..8)) / 2.0;
        format!(
            "J{job},{machine},{hours},{},2027-01-0{}\n",
            random.random_range(1..6),
            random.random_range(4..9)
        )
    };
    HEADER.to_owned() + &(0..50).map(job).collect::<String>()
}

fn queues(plan: &Value) -> Vec<Vec<Value>> {
    let machines = plan["machines"].as_array().unwrap().iter();
    machines
        .map(|it| it["sequence"].as_array().unwrap().clone())
        .collect()
}

/// The fewest jobs without which both plans have the same queues, by the longest common subsequence of each.
fn moves_between(earlier: &Value, later: &Value) -> usize {
    let common = |(one, other): (&Vec<Value>, &Vec<Value>)| {
        let mut lengths = vec![vec![0; other.len() + 1]; one.len() + 1];
        for (i, j) in (0..one.len()).flat_map(|i| (0..other.len()).map(move |j| (i, j))) {
            lengths[i + 1][j + 1] = (lengths[i][j] + usize::from(one[i] == other[j]))
                .max(lengths[i][j + 1])
                .max(lengths[i + 1][j]);
        }
        lengths[one.len()][other.len()]
    };
    let [earlier, later] = [earlier, later].map(queues);
    earlier.concat().len() - earlier.iter().zip(&later).map(common).sum::<usize>()
}

fn replanned(sheet: &str, earlier: &str, flags: &str) -> Value {
    let folder = Folder::new();
    folder.write("jobs.csv", sheet);
    folder.write("earlier.csv", earlier);
    folder.json(&format!(
        "solve jobs.csv --cv 0.05 --effort 0.1 --previous earlier.csv {flags}"
    ))
}

#[test]
fn with_nothing_changed_nothing_moves_whatever_the_file_or_the_seed() {
    let folder = Folder::new();
    let twins = "Job,Hours,Due (h)\nFlyers,5,20\nFlyers,1,2\nCards,2,4\nFlyers,3,8\n";
    let steps = "Job,Machine,Hours,Due (h)\nA,Saw,1,\nA,Weld,2,\nA,Saw,3,9\nB,Saw,2,\nB,Weld,1,4\n";
    for (sheet, flags) in [
        (&*week(1), MONDAY),
        (twins, "--effort 0.1"),
        (steps, "--effort 0.1"),
    ] {
        folder.write("jobs.csv", sheet);
        let first = folder.json(&format!("solve jobs.csv {flags} --output plan.xlsx"));
        folder.write("plan.json", first.to_string());
        folder.write(
            "plan.csv",
            folder.ok(&format!("solve jobs.csv {flags} --format csv")),
        );

        for file in ["plan.xlsx", "plan.json", "plan.csv"] {
            let again = folder.json(&format!(
                "solve jobs.csv {flags} --seed 7 --previous {file}"
            ));
            let starts = |plan: &Value| {
                Vec::from_iter(
                    plan["jobs"]
                        .as_array()
                        .unwrap()
                        .iter()
                        .map(|row| [row["job"].clone(), row["start"].clone()]),
                )
            };
            assert_eq!(starts(&again), starts(&first), "{file}");
            assert!(
                again["changes"]["summary"]
                    .as_str()
                    .unwrap()
                    .contains("No job or time has changed"),
                "{file}"
            );
            assert_eq!(
                (&again["changes"]["at_risk"], &again["warnings"]),
                (&json!([]), &first["warnings"])
            );
        }
    }
}

#[test]
fn a_rush_order_moves_few_jobs_and_the_answer_says_which_and_for_what() {
    replan_for_a_rush_order(&[0]);
}

#[test]
#[ignore = "it is long, so .ci/run runs it"]
fn a_rush_order_moves_few_jobs_in_other_weeks() {
    replan_for_a_rush_order(&[1, 2]);
}

fn replan_for_a_rush_order(seeds: &[u64]) {
    let folder = Folder::new();
    for &seed in seeds {
        folder.write("jobs.csv", week(seed));
        let first = folder.json(&format!("solve jobs.csv {MONDAY} --output plan.xlsx"));
        folder.write("jobs.csv", week(seed) + "Rush,any,5,30,2027-01-04\n");
        let again = folder.json(&format!("solve jobs.csv {MONDAY} --previous plan.xlsx"));

        let changes = &again["changes"];
        let moves = moves_between(&first, &again);
        let rows = again["jobs"].as_array().unwrap();
        assert!(moves <= 5, "{changes}");
        assert_eq!(changes["moved"].as_array().unwrap().len(), moves);
        assert_eq!(
            rows.iter().filter(|row| row["moved"] == true).count(),
            moves
        );
        assert_eq!(changes["gain"].as_f64().unwrap() > 0.0, moves > 0);
        assert_eq!(changes["new"], json!(["Rush"]));
        assert!(
            rows.iter()
                .any(|row| row["job"] == "Rush" && row["given_up"] == false)
        );
        assert_ne!(changes["at_risk"], json!([]));
    }
}

#[test]
fn done_work_drops_out_begun_work_stays_first_and_the_frozen_time_holds() {
    let rush = format!("{FOUR}rush,L1,1,,50,1.5\n");
    assert_eq!(queues(&replanned(&rush, EARLIER, ""))[0][0], "rush");
    let frozen = replanned(&rush, EARLIER, "--freeze 3h");
    assert_eq!(queues(&frozen)[0][..2], ["a", "b"]);
    assert_eq!(
        (&frozen["changes"]["pinned"], &frozen["cost"]),
        (&json!(3), &json!(50.0))
    );

    let begun = replanned(
        &rush
            .replace("a,any,2,,", "a,any,2,1.5,")
            .replace("b,L1,2,,", "b,L1,2,0,"),
        EARLIER,
        "",
    );
    let first = &begun["jobs"][0];
    assert_eq!(
        (&first["job"], &first["machine"], &first["finish"]),
        (&json!("a"), &json!("L1"), &json!(1.5))
    );
    assert_eq!(
        (&begun["changes"]["dropped"], &begun["changes"]["moved"]),
        (&json!(1), &json!([]))
    );
}

#[test]
fn a_job_moves_only_for_a_gain_that_is_worth_the_upset() {
    let urgent = FOUR.replace("e,L1,2,,1,40", "e,L1,2,,1,3");
    let moved = replanned(&urgent, EARLIER, "");
    assert_eq!(
        (&moved["changes"]["moved"], &moved["changes"]["gain"]),
        (&json!(["e"]), &json!(1.0))
    );
    assert_eq!(
        replanned(&urgent, EARLIER, "--move-cost 1.5")["changes"]["moved"],
        json!([])
    );
}

#[test]
fn a_plan_that_was_edited_by_hand_is_read_as_it_was_meant() {
    let without_c = EARLIER.replace("L1,3,c,4,6\n", "");
    for (edited, expected) in [
        (
            without_c.replace("L1,1,a", "L1,3,c,4,6\nL1,1,a"),
            json!([["c", "a", "b", "e"], ["d"]]),
        ),
        (
            EARLIER.replace("L1,3,c", "L1,1,c"),
            json!([["c", "a", "b", "e"], ["d"]]),
        ),
        (
            EARLIER.replace("L1,1,a", "L1,3.5,a"),
            json!([["b", "c", "a", "e"], ["d"]]),
        ),
        (
            EARLIER.replace("c,4,6", "c,1,6"),
            json!([["a", "c", "b", "e"], ["d"]]),
        ),
        (
            EARLIER.replace("L1,1,a,0,2\n", "") + "l2,,A,,\n",
            json!([["b", "c", "e"], ["d", "a"]]),
        ),
        (
            "Job;Machine\ne;L1\nd;L2\nc;L1\na;L2\nb;L1".into(),
            json!([["e", "c", "b"], ["d", "a"]]),
        ),
    ] {
        let plan = replanned(FOUR, &edited, "");
        assert_eq!(
            (json!(queues(&plan)), &plan["changes"]["moved"]),
            (expected, &json!([])),
            "{edited}"
        );
    }
}

#[test]
fn a_plan_that_was_only_sorted_keeps_its_order() {
    let jobs = ["f", "b", "e", "a", "d", "c"];
    let sheet =
        "Job,Hours,Due (h)\n".to_owned() + &jobs.map(|job| format!("{job},1,50\n")).concat();
    let mut rows: Vec<String> = jobs
        .iter()
        .zip(1..)
        .map(|(job, place)| format!("{job},{place},{place}\n"))
        .collect();
    rows.sort();
    let plan = replanned(
        &sheet,
        &format!("Job,Position,Start\n{}", rows.concat()),
        "",
    );
    assert_eq!(plan["sequence"], json!(jobs));
}

#[test]
fn a_plan_that_cannot_be_kept_is_warned_of_or_refused() {
    let sheet = "Job,Step,Machine,Hours,Due (h)\nA,1,X,1,50\nA,2,Y,1,50\nB,1,Y,1,50\nB,2,X,1,50\n";
    let plan = replanned(
        sheet,
        "Machine,Job,Step\nX,B,2\nX,A,1\nY,A,2\nY,B,1\n",
        "--freeze 9",
    );
    assert!(plan["warnings"].to_string().contains("wait for each other"));
    assert_eq!(plan["changes"]["moved"].as_array().unwrap().len(), 1);

    let folder = Folder::new();
    folder.write("jobs.csv", sheet);
    for (earlier, words) in [
        (
            "Machine,Job,Step\nX,A,1\nZ,A,2",
            ["row 3", "no machine \"Z\""],
        ),
        ("Machine,Job,Step\nX,A,1\nX,A,1", ["row 3", "same step"]),
        (
            "Machine,Job\nX,Other",
            ["earlier.csv", "none of the list's jobs"],
        ),
        ("Colour,Size\nred,4", ["earlier.csv", "no plan"]),
    ] {
        folder.write("earlier.csv", earlier);
        folder.fails("solve jobs.csv --previous earlier.csv", &words);
    }
    folder.write("earlier.xlsx", "Machine,Job,Step\nX,A,1");
    folder.fails(
        "solve jobs.csv --previous earlier.xlsx --solver edd",
        &["only robust"],
    );
    folder.fails(
        "solve jobs.csv --previous earlier.xlsx --output earlier.xlsx",
        &["earlier.xlsx"],
    );
}
