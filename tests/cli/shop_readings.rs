//! Sheets of shops that could be misread. Each is read rightly, or stops.

use serde_json::{Value, json};

use crate::real_shops::*;

#[track_caller]
fn assert_quiet(plan: &Value) {
    assert_eq!(plan["warnings"], json!([]));
}

#[test]
fn steps_follow_their_numbers_however_those_are_written() {
    for (header, [later, earlier]) in [
        ("Step", ["2 - Weld", "1 - Cut"]),
        ("Step", ["Op 100", "Op 20"]),
        ("Step", ["20b", "20a"]),
        ("Step", ["21", "20z"]),
        ("Routing step", ["2", "1"]),
        ("Arbeitsgang", ["0020", "0010"]),
    ] {
        let sheet = format!(
            "Job,{header},Machine,Hours,Due (h)\nA,{later},Welder,1,9\nA,{earlier},Saw,3,9\nB,{earlier},Saw,1,9"
        );
        assert_eq!(
            of_job(&solved(&sheet, ""), "A", "machine"),
            json!(["Saw", "Welder"]),
            "{later}"
        );
    }
}

#[test]
fn an_order_of_steps_that_the_sheet_may_not_mean_is_doubted() {
    let unknown = "Job,Folge,Machine,Hours,Due (h)\nA,20,Welder,1,9\nA,10,Saw,3,9";
    refused(unknown, "", &["--column step=Folge"]);
    assert_quiet(&solved(unknown, "--column step=Folge"));

    let outline = "Job,Step,Machine,Hours,Due (h)\nA,1.9,Saw,1,9\nA,1.10,Mill,3,9";
    refused(outline, "", &["row 3 comes before", "row 2"]);
    assert_quiet(&solved(&outline.replace("1.10", "2.5"), ""));
}

#[test]
fn two_tasks_with_one_number_are_not_taken_for_a_choice_in_silence() {
    let sheet =
        "Order,Step,Task,Machine,Hours,Due (h)\nA,1,Cut legs,Saw,2,9\nA,1,Rout top,Router,2,9";
    refused(sheet, "", &["only one of them is done", "descriptions"]);
    assert_quiet(&solved(&sheet.replace("Rout top", "Cut legs"), ""));
}

#[test]
fn the_parts_of_an_order_are_jobs_of_their_own() {
    let header = "Order,Part,Step,Machine,Hours,Due (h)";
    for rows in [
        "SO1,Leg,1,Saw,2,9\nSO1,Leg,2,Mill,2,9\nSO1,Top,1,Router,2,9\nSO1,Top,2,Sander,2,9",
        "SO1,Leg,1,Saw,2,9\n,,2,Mill,2,\n,Top,1,Router,2,\n,,2,Sander,2,",
    ] {
        let sheet = format!("{header}\n{rows}");
        let plan = solved(&sheet, "--column part=Part");
        assert_eq!(
            of_job(&plan, "SO1 / Leg", "machine"),
            json!(["Saw", "Mill"])
        );
        assert_eq!(of_job(&plan, "SO1 / Top", "finish"), json!([2.0, 4.0]));
        refused(&sheet, "", &["waits for no other", "--column part=Part"]);
    }

    let changing = solved(
        &format!("{header}\nSO1,Blank,1,Saw,2,9\nSO1,Frame,2,Mill,2,9"),
        "",
    );
    assert_eq!(of_job(&changing, "SO1", "finish"), json!([2.0, 4.0]));
    assert_quiet(&changing);
}

#[test]
fn two_orders_for_one_product_are_not_its_steps() {
    let sheet = "Product,Order,Machine,Hours,Due (h)\nJam,SO1,L1,2,3\nJam,SO2,L2,2,3";
    assert_eq!(
        of_job(&solved(sheet, "--column part=Order"), "Jam", "start"),
        json!([0.0, 0.0])
    );
    assert_eq!(
        of_job(
            &solved(sheet, "--column part=none --rows steps"),
            "Jam",
            "start"
        ),
        json!([0.0, 2.0])
    );
}

#[test]
fn a_step_that_is_done_on_one_machine_is_not_done_again_on_another() {
    let sheet = "Job,Step,Machine,Hours,Due (h),Status\nA,1,Mill A,2,9,done\nA,1,Mill B,3,9,\nA,2,Bench,1,9,";
    assert_eq!(of_job(&solved(sheet, ""), "A", "machine"), json!(["Bench"]));

    let cancelled = solved(&sheet.replace("done", "cancelled"), "");
    assert_eq!(
        of_job(&cancelled, "A", "machine"),
        json!(["Mill B", "Bench"])
    );
}

#[test]
fn an_open_step_before_a_done_one_is_doubted() {
    let sheet = "Job,Step,Machine,Hours,Due (h),Status\nA,1,Saw,2,9,open\nA,2,Mill,3,9,done\nA,3,Bench,1,9,open";
    refused(sheet, "", &["row 2", "a later one is done"]);
    assert_quiet(&solved(&sheet.replace("done", "cancelled"), ""));
}

/// Only the mill has room for the last job.
const BUSY_SHOP: &str = "Job,Machine,Hours,Due (h)\na,Lathe 1,9,20\nb,Lathe 2,5,5.2\nc,Mill,1,1.2\nd,Lathe 1,8,8.2\nfree,CELL,3,4.5";

#[test]
fn a_phrase_in_a_machine_cell_stops_with_a_draft_of_its_group() {
    for (cell, expected) in [
        ("any lathe", "Lathe 2"),
        ("all but Mill", "Lathe 2"),
        ("not Lathe 1", "Mill"),
    ] {
        let folder = with_sheet(&BUSY_SHOP.replace("CELL", cell));
        folder.fails("solve jobs.csv", &["row 6", "--groups"]);
        folder.ok("solve jobs.csv --objective tardiness --write-config shop.toml");
        folder.write(
            "shop.toml",
            folder.read("shop.toml").replace("# CHECK", "#"),
        );
        let plan = crate::real_shops::plan(&folder, "--config shop.toml");
        assert_eq!(
            of_job(&plan, "free", "machine"),
            json!([expected]),
            "{cell}"
        );
    }
    for cell in ["any", "any machine", "Lathe 1 or any"] {
        let plan = solved(&BUSY_SHOP.replace("CELL", cell), "--objective tardiness");
        assert_eq!(of_job(&plan, "free", "machine"), json!(["Mill"]), "{cell}");
    }
}

#[test]
fn no_cell_becomes_a_machine_of_its_own_in_silence() {
    for cell in [
        "Mill and Lathe 1",
        "Saw > Booth",
        "Saw then Booth",
        "M1/M2",
        "TBD",
        "Not assigned",
        "Outsourced",
    ] {
        refused(&BUSY_SHOP.replace("CELL", cell), "", &["row 6"]);
    }
    refused(
        "Job,Step,Machine,Hours,Due (h)\nA,1,Saw,1,9\nA,2,any,1,9\nA,3,Booth,1,9",
        "",
        &["row 3", "\"Saw\" and \"Booth\""],
    );

    assert_quiet(&solved(&BUSY_SHOP.replace("CELL", "All Terrain"), ""));

    let lists = solved(
        "Job;Machine;Hours;Due (h)\na;M1,M2;3;4\nb;M2,M3;3;4\nc;M1,M3;3;4",
        "",
    );
    assert_eq!(machines(&lists), json!(["M1", "M2", "M3"]));
    assert_quiet(&lists);
}

#[test]
fn choices_come_from_a_column_of_alternatives_or_from_ticks() {
    let sheet = "Job,Machine,Alt. machine,Hours,Due (h)\na,L1,L2,5,5.5\nb,L1,-,5,5.5";
    assert_eq!(of_job(&solved(sheet, ""), "a", "machine"), json!(["L2"]));
    assert_eq!(solved(sheet, "--column alternative=none")["cost"], 1.0);

    let ticks = "Job,Hours,Due (h),Kiln 1,Kiln 2\na,3,4,,x\nb,3,4,no,✓\nc,3,4,x,x";
    let flags = "--machines 'Kiln 1,Kiln 2'";
    let plan = solved(ticks, flags);
    assert_eq!(
        (&plan["cost"], of_job(&plan, "c", "machine")),
        (&json!(1.0), json!(["Kiln 1"]))
    );
    refused(&ticks.replace(",,x", ",,"), flags, &["row 2", "no machine"]);
    refused(&ticks.replace(",,x", ",,7"), flags, &["row 2", "no tick"]);
}

/// The first row's duration, as a share of its due date.
fn share_of_due(plan: &Value) -> f64 {
    let row = &rows(plan)[0];
    row["duration"].as_f64().unwrap() / row["due"].as_f64().unwrap()
}

#[test]
fn a_quantity_is_converted_to_the_unit_of_its_rate() {
    for (headers, cells) in [
        ("Quantity (kg);Rate (t/h)", "3000;1"),
        ("Quantity (t);kg/h", "1.5;500"),
        ("Quantity (km);Speed (m/min)", "18;100"),
        ("Quantity (000s);Sheets per hour", "30;10000"),
        ("Quantity;1,000 sheets per hour", "30000;10"),
        ("Quantity (1000s);Minutes per 1000", "30;6"),
        ("Quantity (1000s);Seconds per piece", "3;3.6"),
        ("Quantity (t);Minutes per 100 kg", "0.3;60"),
        ("Qty;Hours per tonne", "6;0.5"),
    ] {
        let plan = solved(&format!("Job;{headers};Due (h)\na;{cells};4"), "");
        assert!((share_of_due(&plan) - 0.75).abs() < 1e-9, "{headers}");
    }

    refused(
        "Job,Quantity (kg),Pcs/h,Due (h)\na,3,1,4",
        "",
        &["cannot be converted"],
    );
    refused(
        "Job,Quantity (lb),Tons per hour,Due (h)\na,3,1,4",
        "",
        &["cannot be converted"],
    );
    refused("Job,Qty,Rate,Due (h)\na,3,1,4", "", &["--column rate=Rate"]);
    refused(
        "Job,Qty,Time for 100 kg,Due (h)\na,3,1,4",
        "",
        &["Time for 100 kg"],
    );
}

#[test]
fn a_row_for_each_job_may_give_each_step_its_machine_and_its_setup() {
    let sheet = "Order,Op 1 machine,Op 1 hours,Op 1 set-up (min),Op 2 machine,Op 2 hours,Due (h)\n\
                 A,Saw,2,30,Mill,3,6\nB,Mill,1,,Saw,2,5";
    let plan = solved(sheet, "--steps 'Op 1,Op 2'");
    assert_eq!(of_job(&plan, "A", "machine"), json!(["Saw", "Mill"]));
    assert_eq!(of_job(&plan, "B", "machine"), json!(["Mill", "Saw"]));
    assert_quiet(&plan);
    refused(
        &sheet.replace(",Saw,2,5", ",,2,5"),
        "--steps 'Op 1,Op 2'",
        &["row 3", "Op 2 machine"],
    );

    let row = rows(&plan)
        .iter()
        .find(|it| it["job"] == "A" && it["step"] == 1)
        .unwrap();
    assert!(
        (row["duration"].as_f64().unwrap() / row["due"].as_f64().unwrap() - 2.5 / 6.0).abs() < 1e-9
    );
}

#[test]
fn the_columns_of_steps_may_hold_rates() {
    let lines =
        "Order,Qty,Line 1 (pcs/h),Line 2 (pcs/h),Due (h)\nA,1000,500,250,2.5\nB,600,300,200,3.5";
    refused(lines, "", &["--steps 'Line 1 or Line 2'"]);
    let plan = solved(lines, "--steps 'Line 1 or Line 2'");
    assert_eq!(
        [
            of_job(&plan, "A", "duration"),
            of_job(&plan, "B", "duration")
        ],
        [json!([2.0]), json!([3.0])]
    );

    let pieces = "Order,Qty,Cut (min/pc),Weld (min/pc),Due (min)\nA,10,3,6,100";
    assert_eq!(
        of_job(&solved(pieces, "--steps Cut,Weld"), "A", "finish"),
        json!([30.0, 90.0])
    );
    refused(
        &pieces.replace("Weld (min/pc)", "Weld (min)"),
        "--steps Cut,Weld",
        &["is a rate"],
    );
}

#[test]
fn no_column_is_left_out_in_silence() {
    for (header, cells, key) in [
        ("Routing", ["Cut > Weld", "Cut"], "route"),
        ("Cavities", ["4", "2"], "yield"),
        ("Qty done", ["40", "0"], "yield"),
        ("UOM", ["pcs", "pallets"], "yield"),
        ("Parent job", ["", "a"], "predecessor"),
        ("Tool", ["T1", "T1"], "operator"),
    ] {
        let [one, other] = cells;
        let sheet =
            format!("Job,Qty,Pcs/h,Due (h),{header}\na,200,100,9,{one}\nb,300,100,9,{other}");
        refused(&sheet, "", &[header, "the plan ignores it"]);
        assert_quiet(&solved(&sheet, &format!("--column {key}=none")));
    }

    let folder = with_sheet("Job,Hours,Due (h),Department,Empty\na,2,9,Saw,");
    folder.run("solve jobs.csv").says(&["Department - Saw"]);
}

#[test]
fn changeovers_on_all_of_a_jobs_steps_are_pointed_out() {
    let folder =
        with_sheet("Job,Step,Colour,Machine,Hours,Due (h)\na,1,Red,Saw,1,9\na,2,Red,Booth,1,9");
    for (table, is_said) in [
        ("from,to,hours\n*,*,1", true),
        ("machine,from,to,hours\nBooth,*,*,1", false),
    ] {
        folder.write("colours.csv", table);
        let ran = folder
            .run("solve jobs.csv --effort 0.01 --changeovers colours.csv --column family=Colour");
        assert_eq!(ran.exits(0).stderr.contains("on any machine"), is_said);
    }
}
