mod fuzzing;
mod layouts;
mod outcome;
mod saving;
mod tables;
mod workbooks;
