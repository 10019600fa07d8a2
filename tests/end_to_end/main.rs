//! Tests that run the `loopbound` executable as its users do.

mod cases;
mod command_line;
mod projects;
mod protocol;
mod support;
