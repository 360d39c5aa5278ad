//! `huff list`.

use anyhow::Result;
use huffpack::Summary;
use serde::Serialize;

use crate::args::ListArgs;
use crate::files::{self, Content, Input, Location, Operands, Origin, Visit};
use crate::{Status, message};

/// A file's object in the JSON array.
#[derive(Serialize)]
struct JsonListing {
    file: String,
    original_bytes: u64,
    compressed_bytes: u64,
    ratio: Option<f64>,
    frames: u64,
    blocks: u64,
}

struct Listing {
    /// As it was given, and as it is safe to show.
    file: String,
    name: String,
    summary: Summary,
}

pub fn run(args: &ListArgs) -> Result<Status> {
    let locations = Location::of_all(&args.operands);
    let (mut listings, mut status) = (Vec::new(), Status::Success);
    for visit in Operands::new(&locations, Content::Compressed, args.recursive).visits() {
        let outcome = match visit {
            Visit::Input(origin) => read(&origin, args.force).map(|it| listings.push(it)),
            Visit::EmptyFolder(_) => continue,
            Visit::Skipped(_) if args.quiet => continue,
            Visit::Skipped(warning) => {
                message::say(&warning);
                continue;
            }
            Visit::Failed(error) => Err(error),
        };
        status = status.max(Status::of(outcome));
    }
    let text = if args.json { json(listings)? } else { table(&listings) };
    files::print(text.as_bytes())?;
    Ok(status)
}

fn read(origin: &Origin, force: bool) -> Result<Listing> {
    let mut input = Input::open_compressed(origin, force)?;
    let summary =
        huffpack::list(&mut input).map_err(|error| message::blame(error, &input.name, ""))?;
    let file = input.path().map_or("-".into(), |path| path.to_string_lossy().into_owned());
    Ok(Listing { file, name: input.name, summary })
}

fn json(listings: Vec<Listing>) -> Result<String> {
    let entry = |Listing { file, summary, .. }| {
        let Summary { original_bytes, compressed_bytes, frames, blocks, .. } = summary;
        let ratio = message::ratio(&summary);
        JsonListing { file, original_bytes, compressed_bytes, ratio, frames, blocks }
    };
    let entries: Vec<_> = listings.into_iter().map(entry).collect();
    Ok(serde_json::to_string_pretty(&entries)? + "\n")
}

fn table(listings: &[Listing]) -> String {
    let heading = "      original     compressed    ratio  frames   blocks  name\n";
    let total =
        listings.iter().map(|listing| &listing.summary).fold(Summary::default(), message::sum);
    let total = (listings.len() > 1).then_some(("(totals)", &total));
    let files = listings.iter().map(|listing| (listing.name.as_str(), &listing.summary));
    let rows = files.chain(total).map(|(name, summary)| {
        let Summary { original_bytes: original, compressed_bytes, frames, blocks, .. } = summary;
        let ratio = message::percentage(summary);
        format!("{original:14} {compressed_bytes:14} {ratio:>8} {frames:7} {blocks:8}  {name}\n")
    });
    listings.first().map(|_| heading.to_owned()).into_iter().chain(rows).collect()
}
