//! The files of shops, in each layout.

use std::path::Path;

use super::outcome::options;

/// Two jobs on three machines, in each layout that has a text of its own.
pub(super) const SHOP_FILES: [(&str, &str, &str); 14] = [
    (
        "2 3\n1 4\n2 5\n3 6\n",
        "shop=flow layout=machine-rows",
        FLOW,
    ),
    ("2 3\n1 2 3\n4 5 6\n", "shop=flow layout=job-rows", FLOW),
    ("2 3\r\n0 1 1 2 2 3\r\n0 4 1 5 2 6", "shop=flow", FLOW),
    (
        "number of jobs, number of machines, initial seed, upper bound and lower bound :\n 2 3 77 16 15\nprocessing times :\n1 4\n2 5\n3 6\n",
        "",
        FLOW,
    ),
    (
        "order,op,machine,p\nA,1,Cut,1\nA,2,Weld,2\nA,3,Paint,3\nB,3,Paint,6\nB,1,Cut,4\nB,2,Weld,5",
        "shop=flow",
        FLOW,
    ),
    (
        "# a comment\n2\t3\n2 1 0 2 1 3\n0 4 1 0 2 6\n",
        "shop=job",
        JOB,
    ),
    ("2 3\n1 2 3\n4 0 6\n3 1 2\n1 2 3\n", "shop=job", JOB),
    (
        "Nb of jobs, Nb of Machines, Time seed\n2 3 8 9 10 10\nTimes\n1 2 3\n4 0 6\nMachines\n3 1 2\n1 2 3\n",
        "",
        JOB,
    ),
    (
        "It has 1 instance here\n5 lines on\n ++++\n instance one\n ++++\n Made up 2x3\n 2 3\n 2 1 0 2 1 3\n 0 4 1 0 2 6\n ++++ EOF",
        "shop=job",
        JOB,
    ),
    ("2 3 1.33\n2 2 1 5 3 4 1 2 7\n1 1 3 2\n", "", FLEXIBLE),
    (
        "2 3\n2 2 0 5 2 4 1 1 7\n1 1 2 2\n",
        "shop=flexible",
        FLEXIBLE,
    ),
    (
        "job;step;machine;duration\n1;1;M3;4\n1;1;M1;5\n1;2;M2;7\n2;1;M3;2",
        "shop=flexible",
        FLEXIBLE,
    ),
    (
        r#"{"jobs": [{"steps": [[{"machine": 1, "p": 5}, {"machine": 3, "p": 4}], [{"machine": 2, "p": 7}]]}, {"steps": [[{"machine": 3, "p": 2}]]}]}"#,
        "",
        FLEXIBLE,
    ),
    (
        "2 2 1\n2\n0 1 1 2\n0 3 1 4\nSSD\nM0\n0 5\n6 0\nM1\n0 7\n8 0\n",
        "",
        "parallel 1:1|2:2 / 1:3|2:4 + 0 0 0 5 6 0 0 0 0 7 8 0",
    ),
];
const FLOW: &str = "flow 1:1 2:2 3:3 / 1:4 2:5 3:6";
const JOB: &str = "job 3:1 1:2 2:3 / 1:4 2:0 3:6";
const FLEXIBLE: &str = "flexible 1:5|3:4 2:7 / 3:2";
pub(super) const CICIRELLO: &str = "Problem Size: 2\nProcess Times:\n3\n4\nWeights:\n0\n2\nDuedates:\n5\n6\nSetup Times:\n-1 0 1\n-1 1 2\n0 1 7\n1 0 8\nEnd Problem Specification\n";

/// The shop, then each job's steps as machine:duration, and then the set-ups. Or the refusal.
fn read(text: &str, flags: &str) -> String {
    let data = match crate::read(text.as_bytes(), Path::new("file"), &options(flags)) {
        Ok(imported) => imported.lists[0].named.instance.nominal_data(),
        Err(refusal) => return format!("{refusal:#}"),
    };

    let mut shown = data.shop.to_string();
    for (index, job) in data.jobs.iter().enumerate() {
        shown += if index > 0 { " /" } else { "" };
        for step in &job.steps {
            let choices: Vec<String> = step
                .iter()
                .map(|it| format!("{}:{}", it.machine + 1, it.p))
                .collect();
            shown += &format!(" {}", choices.join("|"));
        }
    }
    for (index, setup) in data.setups.iter().enumerate() {
        shown += &format!("{} {setup}", if index == 0 { " +" } else { "" });
    }
    shown
}

#[test]
fn each_layout_gives_its_shop() {
    for (text, flags, expected) in SHOP_FILES {
        assert_eq!(read(text, flags), expected, "{text}");
    }
    assert_eq!(read(CICIRELLO, ""), "single 1:3 / 1:4 + 1 2 0 7 8 0");
    let ruiz = "2 2\n0 5 1 6\n0 4 1 3\nSSD\nM0\n0 1\n2 0\nM1\n0 3\n4 0\n";
    assert_eq!(
        read(ruiz, ""),
        "flow 1:5 2:6 / 1:4 2:3 + 0 0 0 1 2 0 0 0 0 3 4 0"
    );
    let dated = format!("{ruiz}Reldue\n-1 60 -1 2\n7 80 -1 -1");
    assert_eq!(super::outcome::outcome(dated, "").jobs, "11 2 60, 7 1 80");
    assert_eq!(read("2\n1\n4\n5", "shop=flow"), "flow 1:4 / 1:5");
    let with_prose = format!("job time due\n{CICIRELLO}");
    assert_eq!(read(&with_prose, "shop=single"), read(CICIRELLO, ""));
    assert_eq!(
        read("# job machine time\n1 2\n1 5 0 6", "shop=job"),
        "job 2:5 1:6"
    );
    assert_eq!(
        read("2 2\n1 2\n3 4", "shop=flow layout=machine-rows"),
        "flow 1:1 2:3 / 1:2 2:4"
    );
    assert_eq!(
        read("p,d\n2,9\n3,4", "machines=2"),
        "parallel 1:2|2:2 / 1:3|2:3"
    );
}

#[test]
fn what_is_ambiguous_or_damaged_is_refused() {
    for (text, flags, why) in [
        (
            "2 2\n1 5 0 2\n0 4 1 3\n",
            "",
            "--shop job or --shop parallel",
        ),
        ("3 2\n1 2 3\n4 5 6\n", "", "--shop flow"),
        (
            "2 2\n1 5 0 2\n0 4 1 3\n",
            "shop=flow",
            "in the machines' order",
        ),
        ("3 2\n1 5 0 2\n0 4 1 3\n", "shop=job", "2 follow"),
        ("2 2\n1 5 0 2\n0 4\n", "shop=job", "line 3 has 2 numbers"),
        (
            "2 2\n1 5 0 2\n0 4 2 3\n",
            "shop=job",
            "numbered from 0 to 2",
        ),
        ("2 2\n1 5 0 2\n0 4 1 3x\n", "shop=job", "line 3: \"3x\""),
        (
            "2 2\n1 5 0 2\n0 4 1 -3\n",
            "shop=job",
            "job 2 has the value -3",
        ),
        (
            "1 2\n2 1 1 5 1 2\n",
            "shop=flexible",
            "line 2 ends within a step",
        ),
        (
            &CICIRELLO.replace("1 0 8\n", ""),
            "",
            "no set-up from job 1 to job 0",
        ),
        ("2 4\n1 1 2 2\n1 1 1 2\n", "shop=job", "--shop flexible"),
        (CICIRELLO, "shop=flow", "--shop single"),
        (
            r#"{"jobs": [{"due": 3, "steps": [[{"machine": 1, "p": 5}]]}]}"#,
            "",
            "unknown field `due`",
        ),
        (
            "job,machine,p,due\nA,X,1,5\nA,Y,2,6",
            "shop=job",
            "--accept last-step",
        ),
        ("2 2\n1 2\n3 4", "shop=flow", "--layout machine-rows"),
        ("2 3\n1 2 9\n8 1 3", "shop=flow", "--layout job-rows"),
        ("3 2\n1 2\n3 4\n5 6", "", "--shop flow"),
        ("3 2 1.5\n2 2 1 3 2 4 1 2 5", "", "fits no known layout"),
        (
            "1 1\n0 5\nSSD\nM0\n0\nMore\n7",
            "",
            "section that is not known",
        ),
        ("PRECEDENCE RELATIONS:\n1 1 3 2 3 4", "", "JSON form"),
        (
            "job,step,machine,p\nA,1,X,1\nA,1,X,2",
            "shop=job",
            "twice for one machine",
        ),
        ("p,d\n2,9\n3,4", "shop=parallel", "--machines 4"),
        ("p,d\n2,9\n3,4", "shop=job", "no job shop"),
    ] {
        let found = read(text, flags);
        assert!(found.contains(why), "{text}: {found}");
    }
}
