//! What sqlx has no safe interface for: the mathematical functions that the bundled SQLite is built without, and the
//! authoriser that keeps a user's SQL read-only.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::null_mut;

use anyhow::{Result, ensure};
use libsqlite3_sys as ffi;
use sqlx::sqlite::LockedSqliteHandle;

/// A name, a number of arguments, and the function of the first two.
type Scalar = (&'static CStr, c_int, fn(f64, f64) -> f64);

static SCALARS: &[Scalar] = &[
    (c"sqrt", 1, |x, _| x.sqrt()),
    (c"exp", 1, |x, _| x.exp()),
    (c"ln", 1, |x, _| positive(x).ln()),
    (c"log", 1, |x, _| positive(x).log10()),
    (c"log10", 1, |x, _| positive(x).log10()),
    (c"log2", 1, |x, _| positive(x).log2()),
    (c"log", 2, |base, x| {
        positive(x).ln() / positive(positive(base).ln())
    }),
    (c"pow", 2, f64::powf),
    (c"power", 2, f64::powf),
    (c"mod", 2, |x, y| x % y),
    (c"floor", 1, |x, _| x.floor()),
    (c"ceil", 1, |x, _| x.ceil()),
    (c"ceiling", 1, |x, _| x.ceil()),
    (c"trunc", 1, |x, _| x.trunc()),
    (c"pi", 0, |_, _| std::f64::consts::PI),
    (c"degrees", 1, |x, _| x.to_degrees()),
    (c"radians", 1, |x, _| x.to_radians()),
    (c"sin", 1, |x, _| x.sin()),
    (c"cos", 1, |x, _| x.cos()),
    (c"tan", 1, |x, _| x.tan()),
    (c"asin", 1, |x, _| x.asin()),
    (c"acos", 1, |x, _| x.acos()),
    (c"atan", 1, |x, _| x.atan()),
    (c"atan2", 2, f64::atan2),
    (c"sinh", 1, |x, _| x.sinh()),
    (c"cosh", 1, |x, _| x.cosh()),
    (c"tanh", 1, |x, _| x.tanh()),
];

/// A name, a number of arguments, and the function of the sorted values and the second argument.
type Aggregate = (&'static CStr, c_int, fn(&[f64], f64) -> f64);

static AGGREGATES: &[Aggregate] = &[
    (c"median", 1, |values, _| quantile(values, 0.5)),
    (c"percentile", 2, |values, percent| {
        quantile(values, percent / 100.0)
    }),
    (c"stddev", 1, |values, _| {
        statrs::statistics::Statistics::std_dev(values)
    }),
];

/// SQLite stores NaN as NULL, which is the answer outside a function's domain.
fn positive(x: f64) -> f64 {
    if x > 0.0 { x } else { f64::NAN }
}

fn quantile(sorted: &[f64], share: f64) -> f64 {
    if sorted.is_empty() || !(0.0..=1.0).contains(&share) {
        return f64::NAN;
    }
    let rank = share * (sorted.len() - 1) as f64;
    sorted[rank as usize] + rank.fract() * (sorted[rank.ceil() as usize] - sorted[rank as usize])
}

/// The first two arguments, unless one is not a number.
///
/// # Safety
/// `values` must point to `count` live SQLite values.
unsafe fn numbers(count: c_int, values: *mut *mut ffi::sqlite3_value) -> Option<[f64; 2]> {
    let mut numbers = [0.0; 2];
    for (index, number) in numbers.iter_mut().enumerate().take(count as usize) {
        // SAFETY: `index` is below `count`.
        unsafe {
            let value = *values.add(index);
            matches!(
                ffi::sqlite3_value_numeric_type(value),
                ffi::SQLITE_INTEGER | ffi::SQLITE_FLOAT
            )
            .then_some(())?;
            *number = ffi::sqlite3_value_double(value);
        }
    }
    Some(numbers)
}

unsafe extern "C" fn call(
    context: *mut ffi::sqlite3_context,
    count: c_int,
    values: *mut *mut ffi::sqlite3_value,
) {
    // SAFETY: SQLite passes a live context and arguments, and the user data is the static `Scalar` registered below.
    unsafe {
        if let Some([x, y]) = numbers(count, values) {
            ffi::sqlite3_result_double(
                context,
                (*ffi::sqlite3_user_data(context).cast::<Scalar>()).2(x, y),
            );
        }
    }
}

/// SQLite's zeroed memory for one aggregate is a valid `None`.
type Gathered = Option<Box<(Vec<f64>, f64)>>;

unsafe extern "C" fn gather(
    context: *mut ffi::sqlite3_context,
    count: c_int,
    values: *mut *mut ffi::sqlite3_value,
) {
    // SAFETY: SQLite passes live arguments, and returns null or aligned memory that only this aggregate uses.
    unsafe {
        let slot = ffi::sqlite3_aggregate_context(context, size_of::<Gathered>() as c_int)
            .cast::<Gathered>()
            .as_mut();
        if let Some((slot, [value, parameter])) = slot.zip(numbers(count, values)) {
            let gathered = slot.get_or_insert_default();
            gathered.0.push(value);
            gathered.1 = parameter;
        }
    }
}

unsafe extern "C" fn conclude(context: *mut ffi::sqlite3_context) {
    // SAFETY: as in `gather`, with a static `Aggregate` as user data. SQLite calls this once, which frees the box.
    unsafe {
        let slot = ffi::sqlite3_aggregate_context(context, 0)
            .cast::<Gathered>()
            .as_mut();
        if let Some(mut gathered) = slot.and_then(Option::take) {
            gathered.0.sort_by(f64::total_cmp);
            let function = (*ffi::sqlite3_user_data(context).cast::<Aggregate>()).2;
            ffi::sqlite3_result_double(context, function(&gathered.0, gathered.1));
        }
    }
}

pub(super) fn register(handle: &mut LockedSqliteHandle<'_>) -> Result<()> {
    const FLAGS: c_int = ffi::SQLITE_UTF8 | ffi::SQLITE_DETERMINISTIC | ffi::SQLITE_INNOCUOUS;
    let database = handle.as_raw_handle().as_ptr();
    let create = |name: &CStr, count: c_int, data: *const c_void, is_scalar: bool| {
        let (call, gather, conclude) = match is_scalar {
            true => (Some(call as _), None, None),
            false => (None, Some(gather as _), Some(conclude as _)),
        };
        // SAFETY: the handle is locked, and `data` is the static entry that these callbacks expect and only read.
        let code = unsafe {
            ffi::sqlite3_create_function_v2(
                database,
                name.as_ptr(),
                count,
                FLAGS,
                data.cast_mut(),
                call,
                gather,
                conclude,
                None,
            )
        };
        code == ffi::SQLITE_OK
    };
    let scalars = SCALARS
        .iter()
        .all(|entry| create(entry.0, entry.1, std::ptr::from_ref(entry).cast(), true));
    let aggregates = AGGREGATES
        .iter()
        .all(|entry| create(entry.0, entry.1, std::ptr::from_ref(entry).cast(), false));
    ensure!(
        scalars && aggregates,
        "SQLite refused to add its mathematical functions"
    );
    Ok(())
}

unsafe extern "C" fn authorise(
    _: *mut c_void,
    action: c_int,
    name: *const c_char,
    argument: *const c_char,
    _: *const c_char,
    _: *const c_char,
) -> c_int {
    let allowed = match action {
        ffi::SQLITE_SELECT | ffi::SQLITE_READ | ffi::SQLITE_FUNCTION | ffi::SQLITE_RECURSIVE => {
            true
        }
        ffi::SQLITE_PRAGMA if !name.is_null() => {
            // SAFETY: SQLite passes a pragma's name as a C string that lives through the call.
            let name = unsafe { CStr::from_ptr(name) }
                .to_string_lossy()
                .to_lowercase();
            let describes = ["_info", "_xinfo", "_list", "_check"]
                .iter()
                .any(|ending| name.ends_with(ending));
            describes
                || (argument.is_null()
                    && !["wal_checkpoint", "optimize", "incremental_vacuum"].contains(&&*name))
        }
        _ => false,
    };
    if allowed {
        ffi::SQLITE_OK
    } else {
        ffi::SQLITE_DENY
    }
}

/// From now on the connection only reads. `query_only` alone could be turned off, and lets ATTACH create files.
pub(super) fn allow_only_reading(handle: &mut LockedSqliteHandle<'_>) {
    // SAFETY: the handle is locked, and the callback uses no user data.
    unsafe {
        ffi::sqlite3_set_authorizer(handle.as_raw_handle().as_ptr(), Some(authorise), null_mut())
    };
}
