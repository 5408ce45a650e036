use crate::support::*;

#[test]
fn each_hand_edit_is_named() {
    let folder = Folder::new();
    folder.ok(&format!("reproduce {SMALL}"));
    folder.run("verify --all").exits(0).says(&[
        "1,900 costs",
        "100 runs",
        "1,200 references",
        "all match",
    ]);
    let swap = "sequence = json_set(sequence, '$[6]', sequence -> 7, '$[7]', sequence -> 6)";
    for (edit, words) in [
        (
            "UPDATE run_records SET cost = cost + 1 WHERE run_id = 7",
            "run 7 (AD, repeat 1): its cost",
        ),
        (
            "UPDATE run_records SET sd_cost = sd_cost + 0.001 WHERE run_id = 7",
            "sd_cost",
        ),
        (
            "UPDATE run_records SET sequence = '[1,1]' WHERE run_id = 8",
            "job 1 is repeated",
        ),
        (
            &format!("UPDATE run_records SET {swap} WHERE run_id = 49"),
            "run 49",
        ),
        (
            "UPDATE traces SET objective = objective + 1 WHERE run_id = 3",
            "another trace",
        ),
        (
            "UPDATE draw_costs SET cost = cost + 1 WHERE run_id = 9 AND draw = 4",
            "draw 4, the cost of run 9",
        ),
        (
            "UPDATE warm_references SET cost = cost + 1 WHERE run_id = 9 AND draw = 2",
            "warm reference of run 9",
        ),
        (
            &format!(
                "UPDATE shared_references SET {swap} WHERE instance_id = 25 AND reference = 'cold'"
            ),
            "cold reference",
        ),
        (
            "UPDATE perturbations SET durations = json_set(durations, '$[2]', (durations ->> 2) + 1) WHERE rowid = 33",
            "duration of job 3",
        ),
        (
            "DELETE FROM shared_references WHERE draw = 6; DELETE FROM perturbations WHERE draw = 6",
            "draw 6: it is missing",
        ),
        (
            "UPDATE job_records SET d = d + 1 WHERE instance_id = 2 AND job = 1",
            "jobs are not those",
        ),
        (
            "PRAGMA foreign_keys = OFF; DELETE FROM run_records WHERE run_id = 1",
            "point to no row",
        ),
    ] {
        folder.write("edited.db", folder.bytes("tracker.db"));
        folder.edit("edited.db", edit);
        folder.fails("--db edited.db verify --all", &["mismatch:", words]);
    }
    let mut bytes = folder.bytes("tracker.db");
    let middle = bytes.len() / 2;
    bytes[middle..middle + 20_000].fill(0x55);
    folder.write("edited.db", bytes);
    folder.run("--db edited.db verify").exits(1);
}
