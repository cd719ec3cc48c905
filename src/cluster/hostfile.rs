//! The list of the processes' addresses.

use std::path::Path;

use tidegraph_io::common::{excerpt, setting};
use tidegraph_io::phrase;

use crate::{Error, Result};

/// The first `processes` addresses in the file.
pub(super) fn read(path: &Path, processes: usize) -> Result<Vec<String>> {
    let name = path.display();
    let bytes = std::fs::read(path).map_err(|cause| Error::reading(&name, &cause))?;
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    let mut addresses: Vec<String> = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        let address = line.split('#').next().unwrap_or_default().trim();
        if address.is_empty() || addresses.len() == processes {
            continue;
        }
        let has_port =
            |(host, port): (&str, &str)| !host.is_empty() && port.parse().is_ok_and(|port: u16| port > 0);
        if !address.rsplit_once(':').is_some_and(has_port) {
            let error = Error::input(format!("{} is no address", excerpt(address))).mend("write host:port");
            return Err(error.at_line(name, number));
        }
        if addresses.iter().any(|earlier| earlier.eq_ignore_ascii_case(address)) {
            let cause = format!("{address} is repeated");
            return Err(Error::input(cause).mend("give each process its own port").at_line(name, number));
        }
        addresses.push(address.to_owned());
    }
    if addresses.len() < processes {
        let found = addresses.len();
        let cause = phrase![
            setting("processes").to(processes),
            format!(" needs {processes} addresses, and it lists {found}")
        ];
        return Err(Error::input(cause).mend("add a host:port line for each process").in_file(&name));
    }
    Ok(addresses)
}
