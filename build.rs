fn main() {
    // `sqlx::migrate!` embeds this folder, and cannot see a file that is added to it.
    println!("cargo:rerun-if-changed=migrations");
}
