//! Config files, their drafts and their queries.

use serde_json::json;

use crate::real_shops::{of_job, with_sheet};
use crate::support::Folder;

const DOUBTFUL: &str =
    "Order,Hours,Due (h),AssignedLine,Priority,Customer\nA,6,7,North,1,Ann\nB,6,7,South,3,Bo\n";

fn confirm(folder: &Folder, name: &str) {
    folder.write(name, folder.read(name).replace("# CHECK", "#"));
}

#[test]
fn a_draft_settles_every_doubt_once_its_markers_are_removed() {
    let folder = with_sheet(DOUBTFUL);
    folder.write("own/shop.toml", "");
    folder.fails(
        "solve jobs.csv",
        &[
            "2 doubts",
            "AssignedLine machine North | South",
            "--weights rank",
        ],
    );
    assert_eq!(
        folder.ok("solve jobs.csv --cv 0.01 --solver edd --write-config own/shop.toml"),
        ""
    );
    folder.fails(
        "solve jobs.csv --config own/shop.toml",
        &["# CHECK", "AssignedLine"],
    );
    confirm(&folder, "own/shop.toml");
    let plan = folder.json("solve jobs.csv --config own/shop.toml");
    assert_eq!(
        (&plan["cost"], of_job(&plan, "A", "weight")),
        (&json!(0.0), json!([3.0]))
    );
    let plan =
        folder.json("solve jobs.csv --config own/shop.toml --weights value --column machine=none");
    assert_eq!(plan["cost"], 3.0);
    folder.fails(
        "solve jobs.csv --write-config own/shop.toml",
        &["is a config already"],
    );

    folder.write(
        "own/study.toml",
        "[[instances]]\nfiles = ['../jobs.csv']\nconfig = 'shop.toml'",
    );
    folder.ok("generate own/study.toml --draws 1");
    assert_eq!(folder.number("SELECT machines FROM instances"), 2.0);
    for (old, new, words) in [
        ("Customer", "Client", "neither maps nor ignores"),
        ("Hours", "Time", "no column \"Hours\""),
    ] {
        folder.write("jobs.csv", DOUBTFUL.replace(old, new));
        folder.fails("solve jobs.csv --config own/shop.toml", &[words]);
    }
}

#[test]
fn a_wrong_key_or_value_is_named() {
    let folder = with_sheet("job,p,d\na,1,2");
    for (keys, word) in [
        ("colums = {}", "colums"),
        ("unit = 'moons'", "unit"),
        ("effort = 'much'", "effort"),
    ] {
        folder.write("shop.toml", keys);
        folder.fails("solve jobs.csv --config shop.toml", &["shop.toml", word]);
    }
}

#[test]
fn a_query_joins_computes_and_closes_the_traps_of_sql() {
    let folder = with_sheet("Order,Product,Quantity,Due (h)\n0042,7,3,9\n1001,7,5,9");
    folder.write(
        "routings.csv",
        "Product;Step;Machine;Pieces per hour\n7;1;Saw;2\n7;2;Mill;0,5",
    );
    let with_query = |query: &str| {
        folder.write(
            "shop.toml",
            format!("tables = {{ routings = 'routings.csv' }}\nquery = '''{query}'''"),
        )
    };
    let join = r#"SELECT "Order" AS job, Step, Machine, Quantity / "Pieces per hour" AS "duration (h)", "Due (h)"
        FROM sheet LEFT JOIN routings USING (Product)"#;
    let line = "solve jobs.csv --config shop.toml --solver edd";
    with_query(join);
    assert_eq!(
        of_job(&folder.json(line), "0042", "duration"),
        json!([1.5, 6.0])
    );
    folder
        .run(line)
        .says(&["4 rows from 2 rows of \"sheet\" and 2 rows of \"routings\""]);
    for (query, words) in [
        (&*join.replace("\"Order\"", "\"Ordre\""), "no such column"),
        ("DELETE FROM sheet", "only read"),
        ("ATTACH 'other.db' AS other", "only read"),
        ("SELECT * FROM sheet WHERE 0", "no rows"),
    ] {
        with_query(query);
        folder.fails(line, &[words]);
    }
    assert!(!folder.file("other.db").exists());
    with_query(join);
    folder.write("jobs.csv", folder.read("jobs.csv") + "\n1002,8,1,9");
    folder.fails(line, &["the duration is missing"]);
}

#[test]
fn scenarios_are_converted_to_the_unit_of_their_instance() {
    let folder = with_sheet("job,duration (h),due (h)\na,1,2");
    folder.write("draws.csv", "draw,job,p (min)\n1,a,120");
    folder.write("best.csv", "instance,optimum\njobs,0\nother,");
    folder.write(
        "study.toml",
        "[[instances]]\nfiles = ['jobs.csv']\nbest_known = ['best.csv']\n[[noise]]\ndistribution = 'scenarios'\nfile = 'draws.csv'\ndraws = 1",
    );
    folder.ok("generate study.toml");
    assert_eq!(folder.number("SELECT p FROM perturbed_jobs"), 2.0);
    assert_eq!(folder.number("SELECT published_cost FROM instances"), 0.0);
}
