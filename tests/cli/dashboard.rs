//! `tracker serve`, through plain HTTP. `tests/browser` has what needs a browser.

use std::collections::{HashMap, HashSet, VecDeque};

use rustix::process::Signal;

use crate::support::served::{Reply, Served, encoded, links};
use crate::support::{
    ANSWER, Folder, SMALL, assert_close, finished, is_alive, released_file, signal, wait_until,
};

const ENDLESS: &str =
    "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n, runs";

fn small_study() -> Folder {
    let folder = Folder::new();
    folder.ok(&format!("reproduce {SMALL}"));
    folder
}

fn serve(folder: &Folder) -> Served {
    Served::new(folder.start("serve"))
}

fn query(sql: &str) -> String {
    format!("/sql?q={}", encoded(sql))
}

/// Follows a few links of each kind from the overview, all of which must work, and returns what they gave.
fn crawl(served: &Served) -> HashMap<String, String> {
    const OF_EACH_KIND: usize = 2;

    let mut pages = HashMap::new();
    let mut kinds: HashMap<String, usize> = HashMap::new();
    let mut waiting = VecDeque::from(["/".to_owned()]);
    while let Some(address) = waiting.pop_front() {
        let path = address.split('?').next().unwrap();
        let format = address.split_once("download=").map_or("", |it| it.1);
        let seen = kinds.entry(format!("{path} {format}")).or_default();
        if pages.contains_key(&address) || *seen == OF_EACH_KIND {
            continue;
        }
        *seen += 1;

        let page = served.page(&address);
        waiting.extend(links(&page));
        pages.insert(address, page);
    }
    pages
}

#[track_caller]
fn assert_reaches(pages: &HashMap<String, String>, starts: &[&str]) {
    for start in starts {
        assert!(
            pages.keys().any(|address| address.starts_with(start)),
            "{start}"
        );
    }
}

#[test]
fn the_api_and_the_downloads_have_the_commands_figures() {
    let folder = small_study();
    let before = folder.bytes("tracker.db");
    let served = serve(&folder);

    let list = folder.ok("report --list");
    for name in list.lines().map(|line| line.split(' ').next().unwrap()) {
        let printed = folder.ok(&format!("report {name} --format json"));
        assert_eq!(served.page(&format!("/api/reports/{name}")), printed);
    }
    for (address, flags) in [
        (
            "stability?reference=warm&size=8&solver=AP",
            "stability --reference warm --size 8 --solver AP",
        ),
        (
            "compare?by=p95&baseline=AP&noise=erlang",
            "compare --by p95 --baseline AP --noise erlang",
        ),
        (
            "instances?tf=0.4&solver=A*&all-versions",
            "instances --tf 0.4 --solver 'A*' --all-versions",
        ),
    ] {
        let printed = |format: &str| folder.ok(&format!("report {flags} --format {format}"));
        assert_eq!(
            served.page(&format!("/api/reports/{address}")),
            printed("json")
        );
        assert_eq!(
            served.page(&format!("/reports/{address}&download=csv")),
            printed("csv")
        );
        assert_eq!(
            served.page(&format!("/reports/{address}&download=latex")),
            printed("latex")
        );
    }

    folder.ok("report risk --plots plots");
    assert_eq!(
        served.page("/reports/risk?download=svg"),
        folder.read("plots/01-risk-erlang.svg")
    );

    for (address, words) in [
        ("stability?solver=x", "no solver"),
        ("risk?by=cost", "--by"),
        ("risk?colour=red", "--colour"),
    ] {
        let reply = served.get(&format!("/api/reports/{address}"));
        assert!(
            reply.status == 400 && reply.body.contains(words),
            "{}",
            reply.body
        );
    }

    assert_reaches(
        &crawl(&served),
        &[
            "/reports/instances?",
            "/instance?",
            "/run?",
            "/draw?",
            "/solver?",
            "/sql?",
        ],
    );
    drop(served);
    assert!(folder.bytes("tracker.db") == before);
    assert_eq!(folder.listing(), ["plots", "tracker.db"]);
}

/// The commands under a page's tables and plots.
fn commands(page: &str) -> Vec<String> {
    let command = |footer: &str| {
        let (_, code) = footer.split_once("<code>").unwrap();
        let (code, _) = code.split_once("</code>").unwrap();
        [
            ("&#39;", "'"),
            ("&#34;", "\""),
            ("&#60;", "<"),
            ("&#62;", ">"),
            ("&#38;", "&"),
        ]
        .iter()
        .fold(code.to_owned(), |text, (from, to)| text.replace(from, to))
    };
    page.split("<footer>").skip(1).map(command).collect()
}

#[test]
fn each_table_and_plot_shows_a_command_that_makes_it() {
    let folder = small_study();
    let pages = crawl(&serve(&folder));

    let all: HashSet<String> = pages.values().flat_map(|page| commands(page)).collect();
    assert!(all.len() > 20);
    for command in &all {
        folder.ok(command.strip_prefix("tracker ").unwrap());
    }

    let is_draw = |address: &str| address.starts_with("/draw?") && !address.contains("download=");
    let (_, draw) = pages.iter().find(|(address, _)| is_draw(address)).unwrap();
    folder.ok(&commands(draw)[0]["tracker ".len()..]);
    let titles = draw.split("<figure class=\"card\" aria-label=\"").skip(1);
    let titles: Vec<&str> = titles.map(|it| it.split('"').next().unwrap()).collect();
    assert_eq!(titles.len(), 3);
    for title in titles {
        assert!(folder.read("run.html").contains(title), "{title}");
    }
}

#[test]
fn a_solver_has_one_colour_in_every_plot() {
    let folder = small_study();
    let served = serve(&folder);
    let [of_ad, of_ap] = ["#0072B2", "#D55E00"];

    for name in [
        "stability",
        "maxima",
        "quality",
        "risk",
        "timing",
        "instances",
    ] {
        let plot = served.page(&format!("/reports/{name}?solver=AP&download=svg"));
        assert!(plot.contains(of_ap) && !plot.contains(of_ad), "{name}");
    }
    let ranks = served.page("/reports/ranks?download=svg");
    assert!(ranks.contains(of_ap) && ranks.contains(of_ad));
}

#[test]
fn an_instance_shows_the_delta_that_led_to_it() {
    let folder = small_study();
    let worst = &folder.json("report instances --reference warm --solver AD")[0];
    let name = worst["instance"].as_str().unwrap();

    let shown = &folder.json(&format!("show {name} --reference warm --solver AD"))[0];
    assert_close(&shown["delta"], worst["value"].as_f64().unwrap());
    let page = serve(&folder).page(&format!("/instance?name={name}&reference=warm"));
    assert!(page.contains(&format!(">{:.3}<", worst["value"].as_f64().unwrap())));
}

#[test]
fn a_mean_leads_to_the_instances_that_make_it() {
    let folder = small_study();
    let served = serve(&folder);
    let json = |address: &str| {
        serde_json::from_str::<Vec<serde_json::Value>>(&served.page(address)).unwrap()
    };

    let leads = links(&served.page("/reports/stability?reference=warm"));
    let lead = leads
        .iter()
        .find(|it| it.contains("solver=AD") && it.contains("size=12"))
        .unwrap();
    let values: Vec<f64> = json(&format!("/api{lead}"))
        .iter()
        .filter_map(|row| row["value"].as_f64())
        .collect();
    assert!(values.is_sorted_by(|one, next| one >= next));

    let mean = folder.number(
        "SELECT avg(delta) FROM (SELECT avg(error) AS delta FROM errors
                                 WHERE n = 12 AND solver = 'AD' AND reference = 'warm' GROUP BY instance)",
    );
    assert!((values.iter().sum::<f64>() / values.len() as f64 - mean).abs() < 1e-12);
}

#[test]
fn it_lets_no_one_else_in() {
    let folder = small_study();
    let served = serve(&folder);
    let token = &served.token;
    let status = |start: &str, headers: &str| Reply::from(served.send(start, headers)).status;
    let local = "Host: localhost:1\r\n";

    assert!(served.host.starts_with("127.0.0.1:"));
    assert_ne!(*token, serve(&folder).token);
    for path in [
        "/",
        "/dashboard.js",
        "/api/pulse",
        "/api/reports/risk",
        "/nowhere",
        "/?token=",
        "/?token=0",
    ] {
        assert_eq!(status(&format!("GET {path}"), local), 403, "{path}");
    }
    for host in [
        "Host: example.org\r\n",
        "Host: localhost.example.org:80\r\n",
        "",
    ] {
        assert_eq!(status(&format!("GET /?token={token}"), host), 403, "{host}");
    }
    assert_eq!(status(&format!("POST /?token={token}"), local), 405);
    for path in [
        "/tracker.db",
        "/../tracker.db",
        "/reports/../../tracker.db",
        "/api/reports/%2e%2e",
    ] {
        assert_eq!(served.get(path).status, 404, "{path}");
    }

    let head = served.get("/").head;
    assert!(head.contains("default-src 'none'") && head.contains("referrer-policy: no-referrer"));
    assert!(!served.page("/reports/risk").contains(token));
}

/// The cookie that a reply sets, as a browser would send it back, and the path that it is for.
fn cookie_of(reply: &Reply) -> (&str, &str) {
    let mut lines = reply.head.lines();
    let line = lines
        .find_map(|it| it.strip_prefix("set-cookie: "))
        .unwrap();
    let parts: Vec<&str> = line.split("; ").collect();
    assert!(parts.contains(&"HttpOnly"));
    let path = parts.iter().find_map(|it| it.strip_prefix("Path="));
    (parts[0], path.unwrap())
}

#[test]
fn the_cookie_is_for_a_secret_path_and_neither_admits_alone() {
    let folder = Folder::new();
    let served = serve(&folder);
    let first = served.get("/");
    let (cookie, root) = cookie_of(&first);
    assert!(root.len() > 32 && !first.head.contains(&served.token));
    assert_ne!(root, cookie_of(&serve(&folder).get("/")).1);

    let get = |path: &str, cookie: &str| {
        let headers = format!("Host: localhost:1\r\nCookie: a=b; {cookie}\r\n");
        Reply::from(served.send(&format!("GET {path}"), &headers))
    };
    for path in ["", "/", "/dashboard.js", "/api/pulse"] {
        assert_eq!(get(&format!("{root}{path}"), cookie).status, 200, "{path}");
    }
    for (path, cookie) in [
        ("/".into(), cookie.into()),
        (format!("{root}0/"), cookie.into()),
        (format!("{root}/"), String::new()),
        (format!("{root}/"), format!("{cookie}0")),
        (format!("/?token={}", &root[1..]), String::new()),
    ] {
        let reply = get(&path, &cookie);
        assert_eq!(reply.status, 403, "{path} {cookie}");
        assert!(!(reply.head + &reply.body).contains(root));
    }
    assert!(!get("/bookmark.js", "").body.contains(root));
}

#[test]
fn open_gives_the_browser_an_http_address_that_works_once() {
    let folder = Folder::new();
    folder.write(
        "browser",
        "#!/bin/sh\necho \"$@\" >given.new; mv given.new given",
    );
    folder.shell("chmod +x browser").exits(0);
    let served =
        Served::new(folder.start_shell("BROWSER=./browser exec \"$TRACKER\" serve --open"));
    wait_until("the browser has started", || folder.file("given").exists());

    let given = folder.read("given");
    assert!(!given.contains(&served.token));
    let origin = format!("http://{}", served.host);
    let path = given.trim().strip_prefix(&origin).unwrap();
    let get = |path: &str| Reply::from(served.send(&format!("GET {path}"), "Host: localhost\r\n"));

    assert_eq!(get(&format!("{path}0")).status, 403);
    let first = get(path);
    assert_eq!(first.status, 200);
    assert_eq!(cookie_of(&first), cookie_of(&served.get("/")));
    assert_eq!(get(path).status, 403);
}

#[test]
fn the_owner_sees_env_and_output_as_they_are_stored() {
    let script = format!("echo \"seed $SEED\" >&2; {ANSWER}");
    let folder = Folder::with_solver(&script, "env = [{ SEED = '123456' }, { SEED = '654321' }]");
    folder.ok("reproduce study.toml");
    let served = serve(&folder);

    assert_reaches(&crawl(&served), &["/run?", "/solvers/parameters"]);
    for sql in [
        "SELECT solver, definition FROM solvers",
        "SELECT solver, stderr, 1234567 AS number FROM runs",
    ] {
        let printed = folder.ok(&format!("sql --format csv '{sql}'"));
        assert!(printed.contains("654321"), "{printed}");
        assert_eq!(served.page(&(query(sql) + "&download=csv")), printed);
    }
    assert_eq!(
        served.page("/api/reports/parameters"),
        folder.ok("report parameters --format json")
    );
}

#[test]
fn files_made_for_sharing_show_only_the_names_in_env() {
    let keys = r#"env = [{ KEY = "hunter's 1" }, { KEY = "hunter}\n2" }]
        parameters = { a = 1 }
        space = { a = { from = 1, to = 3 } }"#;
    let folder = Folder::with_solver(ANSWER, keys);
    folder.ok("generate study.toml");
    folder.ok("run --solver 'mine(env=*hunter?s*'");
    folder.ok(r#"tune 'mine(env={"KEY":"hunter}\n2"})' --budget 60"#);
    folder.ok("run --resume");
    let instance = &folder.json("sql 'SELECT instance FROM instances'")[0]["instance"];

    folder.ok("report --html all.html --plots plots");
    folder.ok("report parameters --html parameters.html --plots plots");
    folder.ok("report tuning --html tuning.html --plots plots");
    folder.ok("report timing --solver '*hunter?s*' --html one.html");
    let shown = folder.ok(&format!("show {instance} --html instance.html"));
    assert!(shown.contains("hunter"));

    assert!(folder.read("all.html").contains("KEY"));
    assert!(folder.read("instance.html").contains("mine(env=#"));
    assert!(folder.read("one.html").contains("mine(env=#"));
    assert_eq!(folder.shell("grep -rl hunter *.html plots").stdout, "");
}

#[test]
fn the_console_only_reads_and_has_limits() {
    let folder = small_study();
    let served = serve(&folder);

    assert!(served.page("/sql").contains("reference_cost"));
    assert!(
        served
            .page(&query("SELECT 6 * 7 AS answer"))
            .contains(">42<")
    );
    for (sql, words) in [
        ("SELECT nothing_here", "no such column"),
        ("DELETE FROM traces", "read-only"),
        ("ATTACH 'other.db' AS other", "read-only"),
        ("VACUUM INTO 'other.db'", "read-only"),
        ("SELECT * FROM errors", "The first 1,000 rows"),
    ] {
        let page = served.page(&query(sql));
        assert!(
            page.contains(words) && page.contains("<textarea"),
            "{sql}: {page}"
        );
    }
    assert_eq!(folder.listing(), ["tracker.db"]);
}

/// The processes that the server has started.
fn workers(served: &Served) -> Vec<String> {
    let found = std::process::Command::new("pgrep")
        .args(["-P", &served.child.id().to_string()])
        .output();
    let text = String::from_utf8(found.unwrap().stdout).unwrap();
    text.lines()
        .filter(|pid| is_alive(pid))
        .map(String::from)
        .collect()
}

#[test]
fn a_slow_query_holds_up_nothing_and_ends_with_its_client_or_its_time() {
    let folder = small_study();
    let mut served = serve(&folder);

    let gone = served.begin(&query(ENDLESS));
    wait_until("the query runs", || !workers(&served).is_empty());
    drop(gone);
    wait_until("the query has ended", || workers(&served).is_empty());

    let slow = served.begin(&query(ENDLESS));
    served.page("/reports/risk");
    folder.ok("generate --solvers edd");
    let ran = folder.run("run --resume").exits(0);
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    assert!(Reply::from(slow).body.contains("ended after 10 seconds"));

    let _orphaned = served.begin(&query(ENDLESS));
    let mut running = Vec::new();
    wait_until("the query runs", || {
        running = workers(&served);
        !running.is_empty()
    });
    signal(&served.child, Signal::TERM);
    assert_eq!(served.child.wait().unwrap().code(), Some(0));
    wait_until("no worker is left", || {
        !running.iter().any(|pid| is_alive(pid))
    });
}

#[test]
fn it_serves_a_study_from_before_it_exists_until_it_is_done() {
    let folder = Folder::with_observed_solver(
        &format!("while [ ! -e go ]; do sleep 0.02; done; {ANSWER}"),
        "",
    );
    let served = serve(&folder);
    assert!(served.page("/").contains("No study yet"));
    assert_eq!(served.get("/api/reports/risk").status, 400);

    folder.ok("generate study.toml");
    assert!(served.page("/").contains("Nothing has been run yet"));
    crawl(&served);

    let idle = served.page("/api/pulse");
    let runner = folder.start("run");
    wait_until("a run shows", || served.page("/").contains("Running now"));
    assert!(served.page("/api/pulse").contains("\"is_writing\":true"));
    folder.write("go", "");
    finished(runner).exits(0);
    assert!(served.page("/").contains("The study is complete."));
    assert_ne!(served.page("/api/pulse"), idle);
}

#[test]
fn it_leaves_an_old_a_read_only_and_a_crashed_study_as_they_are() {
    let folder = Folder::with_observed_solver("while [ -e solver.sh ]; do sleep 0.02; done", "");
    for format in [1, 2] {
        let name = format!("old{format}.db");
        folder.write(&name, released_file(format, "study.db"));
        let served = Served::new(folder.start(&format!("--db {name} serve")));
        let printed = folder.ok(&format!("--db {name} report stability --format json"));
        assert_eq!(served.page("/api/reports/stability"), printed);
        assert!(
            served
                .page(&query("SELECT 'x' || count(*) FROM operations"))
                .contains(">x")
        );
        assert!(folder.bytes(&name) == released_file(format, "study.db"));
    }

    folder.ok("generate study.toml");
    let runner = folder.start("run --threads 8");
    wait_until("a run is stored", || {
        folder.number("SELECT count(*) FROM runs") > 0.0
    });
    signal(&runner, Signal::KILL);
    finished(runner);
    let files = || ["tracker.db", "tracker.db-wal"].map(|name| folder.bytes(name));
    let before = files();
    assert!(serve(&folder).page("/").contains("stopped"));
    assert!(files() == before);

    folder.ok("status");
    folder.shell("chmod 444 tracker.db").exits(0);
    assert!(
        Served::new(folder.start_as_guest("serve"))
            .page("/solvers")
            .contains("mine")
    );
}

#[test]
fn a_taken_port_and_another_file_are_refused() {
    let folder = Folder::new();
    let served = serve(&folder);
    let port = served.host.split(':').nth(1).unwrap();
    folder.fails(
        &format!("serve --port {port}"),
        &["cannot listen on port", "choose another"],
    );

    folder.write(
        "notes.txt",
        "These are no study, whatever their length may be.",
    );
    folder.fails("--db notes.txt serve", &["notes.txt"]);
}
