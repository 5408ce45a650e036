mod fuzzing;
mod layouts;
mod outcome;
mod refusals;
mod samples;
mod saving;
mod tables;
mod workbooks;
