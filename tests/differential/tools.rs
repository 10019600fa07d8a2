//! Runs the analyser, gcc and the compiled programs in a folder of their own.

use std::cell::Cell;
use std::fs::{self, File};
use std::process::Command;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::report::{FileReport, Report};

/// A tool that takes longer hangs. The time shrinks with the batch, which is halved until the culprit is found.
fn patience(source: &str) -> Duration {
    Duration::from_secs(40) + Duration::from_millis(30) * source.lines().count() as u32
}

const RUNTIME: [(&str, &str); 6] = [
    ("prelude.h", include_str!("prelude.h")),
    ("runtime.h", include_str!("runtime.h")),
    ("runtime.c", include_str!("runtime.c")),
    ("runtime_formulas.c", include_str!("runtime_formulas.c")),
    ("runtime_inputs.c", include_str!("runtime_inputs.c")),
    ("runtime_memory.c", include_str!("runtime_memory.c")),
];

/// The last three only save time.
const FLAGS: [&str; 7] =
    ["-w", "-O0", "-fsigned-char", "-fno-builtin", "-fno-pie", "-no-pie", "-fno-asynchronous-unwind-tables"];

const SANITIZERS: [&str; 3] = [
    "-fsanitize=kernel-address",
    "-fsanitize=signed-integer-overflow,shift,integer-divide-by-zero,bounds,float-cast-overflow",
    "-fsanitize-undefined-trap-on-error",
];

pub struct Tools {
    folder: TempDir,
    analyser: String,
    /// For the source that was written last.
    patience: Cell<Duration>,
}

impl Tools {
    pub fn new() -> Tools {
        let analyser = std::env::var("LOOPBOUND").unwrap_or_else(|_| env!("CARGO_BIN_EXE_loopbound").to_owned());
        let tools = Tools { folder: tempfile::tempdir().unwrap(), analyser, patience: Cell::default() };
        RUNTIME.iter().for_each(|(name, text)| tools.write(name, text));
        static COMPILED_RUNTIME: OnceLock<Vec<u8>> = OnceLock::new();
        let object = tools.folder.path().join("runtime.o");
        let compiled = COMPILED_RUNTIME.get_or_init(|| {
            let runs = format!("-DRUNS={}", crate::settings::runs());
            tools.run("gcc", &["-w", "-O2", &runs, "-c", "runtime.c"], 0).expect("gcc compiles the runtime");
            fs::read(&object).unwrap()
        });
        fs::write(object, compiled).unwrap();
        tools
    }

    fn write(&self, name: &str, text: &str) {
        self.patience.set(patience(text));
        fs::write(self.folder.path().join(name), text).unwrap();
    }

    /// The standard output, if the exit status is at most `worst_status` and nothing panicked.
    fn run(&self, program: &str, arguments: &[&str], worst_status: i32) -> Result<String, String> {
        let [output, errors] = ["output", "errors"].map(|name| self.folder.path().join(name));
        let mut command = Command::new(program);
        command.args(arguments).current_dir(&self.folder).env("RUST_BACKTRACE", "0");
        command.stdout(File::create(&output).unwrap()).stderr(File::create(&errors).unwrap());
        let mut child = command.spawn().unwrap_or_else(|error| panic!("cannot start {program}: {error}"));
        let start = Instant::now();
        while child.try_wait().unwrap().is_none() && start.elapsed() < self.patience.get() {
            std::thread::sleep(Duration::from_millis(5));
        }
        let Some(status) = child.try_wait().unwrap() else {
            child.kill().and_then(|()| child.wait()).unwrap();
            return Err(format!("{program} hangs"));
        };
        let [output, errors] =
            [output, errors].map(|path| String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned());
        if status.code().is_some_and(|code| code <= worst_status) && !errors.contains("panicked") {
            return Ok(output);
        }
        let errors: String = errors.trim().chars().take(500).collect();
        Err(format!("{program} failed ({status}): {errors}"))
    }

    pub fn analyse(&self, source: &str) -> Result<FileReport, String> {
        self.write("programs.c", source);
        let output = self.run(&self.analyser, &["check", "--format", "json", "-j", "1", "programs.c"], 1)?;
        let report: Report = serde_json::from_str(&output).map_err(|error| format!("a malformed report: {error}"))?;
        report.files.into_iter().next().ok_or_else(|| "a report of no file".to_owned())
    }

    pub fn execute(&self, instrumented: &str) -> Result<String, String> {
        self.compile(instrumented)?;
        self.run_compiled()
    }

    pub fn compile(&self, instrumented: &str) -> Result<(), String> {
        self.write("instrumented.c", instrumented);
        let files = ["instrumented.c", "runtime.o", "-o", "instrumented"];
        self.run("gcc", &[&FLAGS[..], &SANITIZERS, &files].concat(), 0).map(drop)
    }

    pub fn run_compiled(&self) -> Result<String, String> {
        self.run(self.folder.path().join("instrumented").to_str().unwrap(), &[], 0)
    }
}
