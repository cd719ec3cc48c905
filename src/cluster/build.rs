//! Tells one build from another, whatever their version numbers and paths.
//!
//! What counts is the executable or shared library that this code was linked into. It holds the caller's own program
//! and every dependency too, which a digest of our sources would not cover.

use std::sync::OnceLock;

use tidegraph_io::files::Checksum;

/// Describes this build, such as `0.1.0 for x86_64, with abomonation, id 55f346f0d822bfc9`.
pub(super) fn description() -> &'static str {
    static DESCRIPTION: OnceLock<String> = OnceLock::new();
    DESCRIPTION.get_or_init(|| {
        let plain = if cfg!(feature = "abomonation") { "with" } else { "without" };
        let id = id().map_or_else(|| "unknown".to_owned(), |id| hex(&id));
        format!("{} for {}, {plain} abomonation, id {id}", env!("CARGO_PKG_VERSION"), std::env::consts::ARCH)
    })
}

/// The same, if it tells this build from all others.
pub(crate) fn identity() -> Option<&'static str> {
    Some(description()).filter(|description| !description.ends_with("unknown"))
}

/// The first eight bytes of a digest.
pub(super) fn hex(digest: &[u8]) -> String {
    digest.iter().take(8).map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(not(target_os = "linux"))]
fn id() -> Option<Vec<u8>> {
    let mut checksum = Checksum::new();
    checksum.update(&std::fs::read(std::env::current_exe().ok()?).ok()?);
    Some(checksum.finalize().to_be_bytes().to_vec())
}

/// The linker's digest of its output, which costs nothing to read. Without one, a checksum of the code and constants.
/// Both come from memory, since the file may have been replaced, and neither changes when the file is stripped.
#[cfg(target_os = "linux")]
fn id() -> Option<Vec<u8>> {
    let segments = elf::own_segments();
    let mut notes = segments.iter().filter(|segment| segment.kind == libc::PT_NOTE);
    if let Some(id) = notes.find_map(|segment| elf::build_id(segment.bytes, segment.alignment)) {
        return Some(id.to_vec());
    }
    let mut checksum = Checksum::new();
    for segment in segments.iter().filter(|segment| segment.kind == libc::PT_LOAD) {
        checksum.update(segment.bytes);
    }
    (!segments.is_empty()).then(|| checksum.finalize().to_be_bytes().to_vec())
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
mod elf {
    use std::ffi::{c_int, c_void};

    /// The file's header, which says where the symbols are, and so changes when they are stripped.
    const FILE_HEADER: usize = 64;
    const NT_GNU_BUILD_ID: usize = 3;

    pub struct Segment {
        pub kind: u32,
        pub alignment: usize,
        pub bytes: &'static [u8],
    }

    /// The read-only segments of the object that holds this code.
    pub fn own_segments() -> Vec<Segment> {
        let mut segments = Vec::new();
        // SAFETY: `visit` gets the pointer back only during this call, and takes it for what it is.
        unsafe { libc::dl_iterate_phdr(Some(visit), (&raw mut segments).cast()) };
        segments
    }

    unsafe extern "C" fn visit(object: *mut libc::dl_phdr_info, _: usize, found: *mut c_void) -> c_int {
        // SAFETY: the loader passes a valid description, and `own_segments` a list that nothing else refers to.
        let (object, found) = unsafe { (&*object, &mut *found.cast::<Vec<Segment>>()) };
        if object.dlpi_phdr.is_null() {
            return 0;
        }
        // SAFETY: the description points to so many program headers.
        let headers = unsafe { std::slice::from_raw_parts(object.dlpi_phdr, object.dlpi_phnum.into()) };
        let places = headers.iter().map(|header| {
            let start = (object.dlpi_addr as usize).wrapping_add(header.p_vaddr as usize);
            (header, start..start + header.p_filesz as usize)
        });
        let loaded = places.clone().filter(|(header, _)| header.p_type == libc::PT_LOAD);
        if !loaded.clone().any(|(_, place)| place.contains(&(visit as *const ()).addr())) {
            return 0;
        }
        let constant = loaded.filter(|(header, _)| header.p_flags & (libc::PF_R | libc::PF_W) == libc::PF_R);
        for (header, place) in places {
            if constant.clone().any(|(_, around)| around.start <= place.start && place.end <= around.end) {
                // SAFETY: these bytes are mapped, readable and never written for as long as this code is.
                let bytes = unsafe { std::slice::from_raw_parts(place.start as *const u8, place.len()) };
                let bytes =
                    if header.p_offset == 0 { bytes.get(FILE_HEADER..).unwrap_or(&[]) } else { bytes };
                found.push(Segment { kind: header.p_type, alignment: header.p_align as usize, bytes });
            }
        }
        1
    }

    /// A note is the lengths of its name and its value, its type, and then those two, each padded.
    pub fn build_id(mut notes: &[u8], alignment: usize) -> Option<&[u8]> {
        let padded = |length: usize| length.next_multiple_of(alignment.max(4));
        loop {
            let word = |at: usize| Some(u32::from_ne_bytes(*notes.get(4 * at..)?.first_chunk()?) as usize);
            let name = notes.get(12..12 + word(0)?)?;
            let start = padded(12 + name.len());
            let value = notes.get(start..start + word(1)?)?;
            if name == b"GNU\0" && word(2)? == NT_GNU_BUILD_ID {
                return Some(value);
            }
            notes = notes.get(padded(start + value.len())..)?;
        }
    }
}
