use std::process::ExitCode;

fn main() -> ExitCode {
    vvlc::Simulator::new().command_line(std::env::args_os()).into()
}
