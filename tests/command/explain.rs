//! `huff explain`, in every format.

use serde_json::{Value, json};

use crate::common::{MIB, craft, data};
use crate::sandbox::Sandbox;

fn explain(input: &[u8], options: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("in", input);
    sandbox.text(&format!("huff explain in {options}"))
}

fn report(input: &[u8]) -> Value {
    serde_json::from_str(&explain(input, "--format json")).unwrap()
}

fn code(report: &Value, byte: u8) -> &str {
    let symbol = report["symbols"].as_array().unwrap().iter().find(|it| it["byte"] == byte);
    symbol.unwrap()["code"].as_str().unwrap()
}

/// No bytes, one, two, the troublesome ones, and all of them.
fn awkward_inputs() -> [Vec<u8>; 6] {
    let troublesome = b"\"'\\<&>]]>\0\n\x1b\x7f\xff {}".into();
    [vec![], vec![b'\\'; 9], b"<&".into(), troublesome, (0..=255).collect(), data::fibonacci(27)]
}

#[test]
fn the_worked_examples() {
    let a_to_f = [("a", 45), ("b", 13), ("c", 12), ("d", 16), ("e", 9), ("f", 5)];
    let a_to_f = a_to_f.map(|(letter, count)| letter.repeat(count)).concat();
    let basket =
        "a basket of bananas and a large train and a fantastic anaconda as a matter of fact";
    for (input, payload, fixed, entropy, letters, codes) in [
        ("AABC", 6, 8, "1.5000", "ABC", "0 10 11"),
        ("AAAAAABBBBCCDE", 28, 42, "1.9852", "ABCDE", "0 10 110 1110 1111"),
        ("ACADACBABE", 22, 30, "2.1219", "", ""),
        ("AAAABBBCCD", 19, 20, "1.8464", "", ""),
        (&a_to_f, 224, 300, "2.2199", "abcdef", "0 101 100 111 1101 1100"),
        (basket, 287, 410, "3.4568", "", ""),
    ] {
        let report = report(input.as_bytes());
        assert_eq!([&report["payload_bits"], &report["fixed_length_bits"]], [payload, fixed]);
        assert_eq!(format!("{:.4}", report["entropy"].as_f64().unwrap()), entropy);
        assert_eq!(
            letters.bytes().map(|it| code(&report, it)).collect::<Vec<_>>().join(" "),
            codes
        );
    }
}

#[test]
fn the_json_fields() {
    let expected = json!({
        "bytes": 4, "distinct": 3, "entropy": 1.5, "average_code_length": 1.5,
        "payload_bits": 6, "fixed_length_bits": 8, "compressed_bytes": 23, "arrays": [],
        "matches": 0, "repeated_bytes": 0, "saved_by_repeats": 0,
        "header": "01010000010101000010101000011",
        "symbols": [
            {"byte": 65, "label": "A", "count": 2, "probability": 0.5, "code": "0"},
            {"byte": 66, "label": "B", "count": 1, "probability": 0.25, "code": "10"},
            {"byte": 67, "label": "C", "count": 1, "probability": 0.25, "code": "11"},
        ],
        "merges": [
            {"weight": 2, "zero": {"byte": 66, "weight": 1}, "one": {"byte": 67, "weight": 1}},
            {"weight": 4, "zero": {"byte": 65, "weight": 2}, "one": {"merge": 0, "weight": 2}},
        ],
    });
    for script in
        ["huff explain --text AABC --format json", "printf AABC | huff explain --format json"]
    {
        assert_eq!(serde_json::from_slice::<Value>(&Sandbox::new().ok(script)).unwrap(), expected);
    }
    let nothing = json!({
        "bytes": 0, "distinct": 0, "entropy": 0.0, "average_code_length": 0.0, "payload_bits": 0,
        "fixed_length_bits": 0, "compressed_bytes": 16, "arrays": [], "header": "", "symbols": [], "merges": [],
        "matches": 0, "repeated_bytes": 0, "saved_by_repeats": 0,
    });
    assert_eq!(report(b""), nothing);
}

#[test]
fn a_plain_file_holds_exactly_the_header_and_codes_shown() {
    let sandbox = Sandbox::new();
    let inputs = awkward_inputs().into_iter().skip(1).chain([data::skewed(MIB, 1)]);
    for input in inputs {
        let report = report(&input);
        let codes: Vec<_> =
            (0..=255).map(|it| input.contains(&it).then(|| code(&report, it))).collect();
        let mut bits = report["header"].as_str().unwrap().to_owned();
        bits.extend(input.iter().map(|&byte| codes[usize::from(byte)].unwrap()));
        let body = craft::segment(craft::SEQUENTIAL, input.len(), &craft::bits(&bits));
        sandbox.write("in", &input);
        let file = craft::Frame::of_version(1).block(craft::LAST, &input, &body).bytes;
        assert!(sandbox.ok("huff compress --plain < in") == file);
        assert_eq!(report["compressed_bytes"], sandbox.ok("huff < in").len());
    }
}

#[test]
fn codes_may_be_longer_than_a_file_allows() {
    let input = data::fibonacci(36);
    assert_eq!(code(&report(&input), 0).len(), 35);
    let text = explain(&input, "--tree --steps --bits");
    assert!(text.lines().all(|line| line.chars().count() <= 80), "{text}");
}

#[test]
fn the_text_of_a_short_example() {
    let text = explain(b"AAB ", "--tree --steps --bits");
    for part in [
        "Size          4 bytes, 3 distinct\nEntropy       1.5000 bits per byte\n",
        "Average code  1.5000 bits per byte, 0.0000 above the entropy\n",
        "\nFixed-length code of 2 bits                     8                  1     25.00%\n",
        "\n  payload                                       6                  1     18.75%\n",
        "\n  header                                       29                  4     90.62%\n",
        "\nspace      1  0.2500 ████████             2  10\n",
        "\nspace 1  +  'B'   1  =  #1    2\n'A'   2  +  #1    2  =  #2    4\n",
        "\n4\n├─0─ 'A' 2  0\n└─1─ 2\n     ├─0─ space 1  10\n     └─1─ 'B' 1  11\n",
        "\n0 101000001 0 100100000 101000010\n  'A'         space     'B'\n",
        "\n0   0   11  10\n'A' 'A' 'B' space\n",
    ] {
        assert!(text.contains(part), "{part} is not in\n{text}");
    }
}

#[test]
fn the_text_fits_80_columns_and_has_no_controls() {
    for input in awkward_inputs() {
        let text = explain(&input, "--tree --steps --bits");
        let fits = |line: &str| line.chars().count() <= 80 && !line.contains(char::is_control);
        assert!(text.lines().all(fits) && !text.contains("NaN") && !text.contains("-0."), "{text}");
        assert_eq!(text.contains("Cut short: "), input.len() > 200);
    }
}

#[test]
fn the_summary_says_why_the_real_size_differs() {
    let drifting = [data::skewed_from(0, 1 << 16, 1), data::skewed_from(99, 1 << 16, 2)].concat();
    for (input, reason) in [
        (data::noise(9000, 1), "9,000 bytes stored"),
        (data::Element::F32.array(90_000, 1), "1 block dealt into planes"),
        (data::mostly_a(128, 90_000, 1), "1 nested root"),
        (drifting, "2 tries"),
    ] {
        let text = explain(&input, "").replace('\n', " ");
        assert!(text.contains(reason), "{text}");
    }
}

#[test]
fn the_svg_is_well_formed_and_has_each_byte_as_text() {
    for input in awkward_inputs() {
        let svg = explain(&input, "--format svg");
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts = document.descendants().filter(|node| node.has_tag_name("text"));
        let texts: Vec<_> = texts.map(|node| node.text().unwrap()).collect();
        assert!(!texts.is_empty() && !svg.contains("NaN") && !svg.contains("inf"));
        for symbol in report(&input)["symbols"].as_array().unwrap() {
            assert!(texts.contains(&symbol["label"].as_str().unwrap()), "{symbol}");
        }
    }
}

#[test]
fn graphviz_draws_each_byte_as_text() {
    let sandbox = Sandbox::new();
    if !sandbox.can("dot -V") {
        return;
    }
    for input in awkward_inputs() {
        sandbox.write("in", &input);
        let drawn = sandbox.text("huff explain in --format dot | dot -Tsvg | sed -n '/<svg/,$p'");
        let document = roxmltree::Document::parse(&drawn).unwrap();
        let texts: Vec<_> = document.descendants().filter_map(|node| node.text()).collect();
        let report = report(&input);
        let edges = texts.iter().filter(|text| text.contains("->")).count();
        assert_eq!(edges > 0, report["distinct"].as_u64() > Some(1));
        for symbol in report["symbols"].as_array().unwrap() {
            let start = format!("{} ×", symbol["label"].as_str().unwrap());
            assert!(texts.iter().any(|text| text.starts_with(&start)), "{symbol}");
        }
    }
}

#[test]
fn arrays_are_named_with_what_they_save() {
    let grid = data::little_endian(&data::terrain(1201, 200, 1), 2);
    let records = data::records(34, 9000, 2);
    let input = [grid.clone(), records.clone()].concat();
    let text = explain(&input, "");
    assert!(text.contains("\nFound rows of 1,201 values, each of 2 bytes\nBytes are"), "{text}");
    assert!(text.contains("\nFound records of 34 bytes\n"), "{text}");
    assert!(text.lines().all(|line| line.chars().count() <= 80), "{text}");

    let report = report(&grid);
    let compressed = report["compressed_bytes"].as_u64().unwrap() - 16;
    let flat = report["arrays"][0]["flat_bytes"].as_u64().unwrap();
    let expected = json!([{
        "record_bytes": 2, "row_records": 1201, "bytes": grid.len(),
        "differences": true, "carries": true, "subtractions": false, "lookups": false,
        "value_bytes": null, "distinct_values": null,
        "compressed_bytes": compressed, "flat_bytes": flat,
    }]);
    assert_eq!(report["arrays"], expected);
    let one_trie = report["payload_bits"].as_u64().unwrap() / 8;
    assert!(flat > 3 * compressed && flat < one_trie + 1000, "{flat}");
    let saved = format!("saved, or {:.1}%", 100.0 * (flat - compressed) as f64 / flat as f64);
    assert!(explain(&grid, "").replace('\n', " ").contains(&saved));
    assert!(!explain(&data::skewed(50_000, 1), "").contains("Found"));
}

#[test]
fn repeats_are_measured_with_what_they_save() {
    let input = data::noise(30_000, 1).repeat(4);
    let report = report(&input);
    assert_eq!([&report["matches"], &report["repeated_bytes"]], [1, 90_000]);
    let size = report["compressed_bytes"].as_u64().unwrap();
    // Without repeats it is stored.
    assert_eq!(report["saved_by_repeats"], 120_019 - size);
    let text = explain(&input, "").replace('\n', " ");
    assert!(text.contains("Found repeats in 75.0% of the input 90,000 bytes are copied"), "{text}");
    assert!(
        text.contains("by 1 match. Without them the result would take 120,019 bytes"),
        "{text}"
    );
}

#[test]
fn ranks_are_named_with_their_distinct_values() {
    let input = data::draws(1177, 4, 100_000, 1);
    let array = &report(&input)["arrays"][0];
    assert_eq!([&array["value_bytes"], &array["distinct_values"]], [4, 1177]);
    let text = explain(&input, "").replace('\n', " ");
    assert!(text.contains("1,177 distinct values of 4 bytes"), "{text}");
    assert!(text.contains("1 block with values replaced by their ranks"), "{text}");
}
