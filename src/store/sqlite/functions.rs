//! The mathematical functions that the bundled SQLite is built without, and a few aggregates. sqlx
//! has no safe interface for adding them.

use std::ffi::{CStr, c_int, c_void};

use anyhow::{Result, ensure};
use libsqlite3_sys as ffi;
use sqlx::sqlite::LockedSqliteHandle;

struct Function<F> {
    name: &'static CStr,
    arguments: c_int,
    compute: F,
}

/// A scalar SQL function of up to two numbers.
type ScalarFunction = Function<fn(f64, f64) -> f64>;
/// An aggregate SQL function, computed from the sorted values and an optional second argument.
type Aggregate = Function<fn(&[f64], f64) -> f64>;

const fn function<F>(name: &'static CStr, arguments: c_int, compute: F) -> Function<F> {
    Function {
        name,
        arguments,
        compute,
    }
}

static SCALARS: &[ScalarFunction] = &[
    function(c"sqrt", 1, |x, _| x.sqrt()),
    function(c"exp", 1, |x, _| x.exp()),
    function(c"ln", 1, |x, _| positive(x).ln()),
    function(c"log", 1, |x, _| positive(x).log10()),
    function(c"log10", 1, |x, _| positive(x).log10()),
    function(c"log2", 1, |x, _| positive(x).log2()),
    function(c"log", 2, |base, x| {
        positive(x).ln() / positive(positive(base).ln())
    }),
    function(c"pow", 2, f64::powf),
    function(c"power", 2, f64::powf),
    function(c"mod", 2, |x, y| x % y),
    function(c"floor", 1, |x, _| x.floor()),
    function(c"ceil", 1, |x, _| x.ceil()),
    function(c"ceiling", 1, |x, _| x.ceil()),
    function(c"trunc", 1, |x, _| x.trunc()),
    function(c"pi", 0, |_, _| std::f64::consts::PI),
    function(c"degrees", 1, |x, _| x.to_degrees()),
    function(c"radians", 1, |x, _| x.to_radians()),
    function(c"sin", 1, |x, _| x.sin()),
    function(c"cos", 1, |x, _| x.cos()),
    function(c"tan", 1, |x, _| x.tan()),
    function(c"asin", 1, |x, _| x.asin()),
    function(c"acos", 1, |x, _| x.acos()),
    function(c"atan", 1, |x, _| x.atan()),
    function(c"atan2", 2, f64::atan2),
    function(c"sinh", 1, |x, _| x.sinh()),
    function(c"cosh", 1, |x, _| x.cosh()),
    function(c"tanh", 1, |x, _| x.tanh()),
];

static AGGREGATES: &[Aggregate] = &[
    function(c"median", 1, |values, _| quantile(values, 0.5)),
    function(c"percentile", 2, |values, percent| {
        quantile(values, percent / 100.0)
    }),
    function(c"stddev", 1, |values, _| {
        statrs::statistics::Statistics::std_dev(values)
    }),
];

/// Returns `x` if it is positive, and otherwise NaN, which SQLite turns into NULL.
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
    // SAFETY: SQLite passes a live context and arguments, and the user data is a static `Scalar`.
    unsafe {
        let scalar = &*ffi::sqlite3_user_data(context).cast::<ScalarFunction>();
        if let Some([x, y]) = numbers(count, values) {
            ffi::sqlite3_result_double(context, (scalar.compute)(x, y));
        }
    }
}

#[derive(Default)]
struct Arguments {
    values: Vec<f64>,
    parameter: f64,
}

/// The values that an aggregate has collected. SQLite's zeroed context memory is a valid `None`.
type Gathered = Option<Box<Arguments>>;

unsafe extern "C" fn gather(
    context: *mut ffi::sqlite3_context,
    count: c_int,
    values: *mut *mut ffi::sqlite3_value,
) {
    // SAFETY: SQLite passes live arguments, and returns null or aligned memory that only this
    // aggregate uses.
    unsafe {
        let state = ffi::sqlite3_aggregate_context(context, size_of::<Gathered>() as c_int)
            .cast::<Gathered>()
            .as_mut();
        if let Some((state, [value, parameter])) = state.zip(numbers(count, values)) {
            let gathered = state.get_or_insert_default();
            gathered.values.push(value);
            gathered.parameter = parameter;
        }
    }
}

unsafe extern "C" fn finalise(context: *mut ffi::sqlite3_context) {
    // SAFETY: as in `gather`, with a static `Aggregate` as user data. SQLite calls this once, which
    // frees the box.
    unsafe {
        let state = ffi::sqlite3_aggregate_context(context, 0)
            .cast::<Gathered>()
            .as_mut();
        if let Some(mut gathered) = state.and_then(Option::take) {
            gathered.values.sort_by(f64::total_cmp);
            let function = (*ffi::sqlite3_user_data(context).cast::<Aggregate>()).compute;
            ffi::sqlite3_result_double(context, function(&gathered.values, gathered.parameter));
        }
    }
}

pub(super) fn register(handle: &mut LockedSqliteHandle<'_>) -> Result<()> {
    const FLAGS: c_int = ffi::SQLITE_UTF8 | ffi::SQLITE_DETERMINISTIC | ffi::SQLITE_INNOCUOUS;
    let database = handle.as_raw_handle().as_ptr();
    let create = |name: &CStr, count: c_int, data: *const c_void, is_scalar: bool| {
        let (call, gather, finalise) = match is_scalar {
            true => (Some(call as _), None, None),
            false => (None, Some(gather as _), Some(finalise as _)),
        };
        // SAFETY: the handle is locked, and `data` is the static entry that these callbacks
        // expect and only read.
        let code = unsafe {
            ffi::sqlite3_create_function_v2(
                database,
                name.as_ptr(),
                count,
                FLAGS,
                data.cast_mut(),
                call,
                gather,
                finalise,
                None,
            )
        };
        code == ffi::SQLITE_OK
    };
    let scalars = SCALARS.iter().all(|entry| {
        create(
            entry.name,
            entry.arguments,
            std::ptr::from_ref(entry).cast(),
            true,
        )
    });
    let aggregates = AGGREGATES.iter().all(|entry| {
        create(
            entry.name,
            entry.arguments,
            std::ptr::from_ref(entry).cast(),
            false,
        )
    });
    ensure!(
        scalars && aggregates,
        "SQLite refused to add its mathematical functions"
    );
    Ok(())
}
