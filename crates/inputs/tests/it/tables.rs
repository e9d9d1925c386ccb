//! Every form of a table gives the same result.

use catchment_inputs::*;
use catchment_units::{Amount, Cost};

use crate::{assert_has, assert_refused, csv, file, make};

const CLEAN: &str =
    "id,name,lon,lat,capacity\n007,École Sud,-1.25,50.5,1200\n8,Nord,-1.5,50.75,90\n";
const EXPECTED: &str = "007 École Sud -1.25 50.5 1200|8 Nord -1.5 50.75 90";

#[test]
fn layouts() {
    let german = CLEAN.replace(',', ";").replace('.', ",");
    for text in [
        CLEAN.to_owned(),
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\r\r\n") + "\u{1a}",
        CLEAN.trim_end().to_owned(),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "|"),
        CLEAN.replace(',', " ,\u{a0}"),
        CLEAN.replace('\n', ",,\n\n,,,,\n"),
        CLEAN.replace("Nord", " \"Nord\" ").replace("007", "=\"007\""),
        format!("sep=:\n{}", CLEAN.replace(',', ":")),
        german.clone(),
        german.replace("1200", "1.200"),
        german.replace("1200", "1 200,0"),
        CLEAN.replace("1200", "\"1,200\""),
        CLEAN.replace("1200", "1.2e3"),
        CLEAN.replace("-1.25,50.5", "1°15'W,50.5° N"),
        format!("Schools, by name, 2024\nYear:,2024\n\n{CLEAN}"),
        format!("Schulen, Stand 2024;;;;\n{german}"),
        CLEAN.replace("id,name,lon,lat,capacity", "ID,School Name,lng,Latitude (°),Places"),
        CLEAN.replace("id,name,lon,lat,capacity", "Code,NAME,X,Y,Capacity 2024"),
        CLEAN.replace("lon", "long"),
        "id,name,WKT,capacity\n007,École Sud,POINT Z (-1.25 50.5 3),1200\n8,Nord,point(-1.5 50.75),90".into(),
    ] {
        assert_eq!(csv(&text).listing(), EXPECTED, "{text}");
    }
}

#[test]
fn encodings() {
    let units = || CLEAN.encode_utf16();
    let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = [0xfeff].into_iter().chain(units()).flat_map(u16::to_be_bytes).collect();
    let western = encoding_rs::WINDOWS_1252.encode(CLEAN).0.into_owned();
    for bytes in [[&[0xff, 0xfe], &little[..]].concat(), big, western] {
        assert_eq!(csv(bytes).listing(), EXPECTED);
    }

    assert_refused(csv(&little).centers(), &["--encoding"]);
    assert_eq!(csv(&little).with("encoding = 'utf-16'").listing(), EXPECTED);

    let russian = encoding_rs::WINDOWS_1251.encode("name,lon,lat\nСредняя школа №5,37,55").0;
    let guessed = csv(&russian).centers().unwrap();
    assert_eq!(guessed.value.list[0].name, "Средняя школа №5");
    assert_has(&guessed.notices[0].to_string(), &["windows-1251", "--encoding centers="]);
    assert!(csv(&russian).with("encoding = 'cp1251'").centers().unwrap().notices.is_empty());
    assert_refused(
        csv(&russian).with("encoding = 'utf8'").centers(),
        &["line 2", "not valid UTF-8"],
    );
    assert_refused(csv(&russian).with("encoding = 'x'").centers(), &["--encoding \"x\""]);
}

#[test]
fn totals_and_footnotes_are_skipped_with_a_warning() {
    for footer in ["Total,,,,1290", ",,,,1290", ",TOTAL:,-2.75,101.25,1290", "Source: the council"]
    {
        let table = csv(format!("{CLEAN}{footer}\n"));
        assert_eq!(table.listing(), EXPECTED, "{footer}");
        assert_has(&crate::warnings(&table.centers().unwrap()), &["skipped line 4"]);
    }
    assert_eq!(csv(format!("{CLEAN}Total,Total,-1,50,30")).centers().unwrap().value.list.len(), 3);
    assert_refused(csv(format!("{CLEAN}9,Total Care,,,30")).centers(), &["line 4: lon is blank"]);
}

#[test]
fn an_unclear_decimal_mark_needs_the_flag() {
    let table = "id;lon;lat;capacity\na;1;50;1.200\n";
    assert_refused(csv(table).centers(), &["line 2", "1.2 or 1200", "--decimal centers=comma"]);
    assert_eq!(csv(table).with("decimal = 'comma'").listing(), "a  1 50 1200");
    assert_eq!(csv(table).with("decimal = 'point'").listing(), "a  1 50 1.2");
    assert_eq!(csv(table.replace(';', ",")).listing(), "a  1 50 1.2");
    assert_eq!(csv("lon;lat\n1,234;50,629").listing(), "1  1.234 50.629 0");
    assert_refused(csv("lon,lat,capacity\n1,50,\"1,200\"").centers(), &["--decimal"]);
    assert_refused(csv("lon;lat;cap\n1;5;1.5\n1;5;2.5\n1;5;2,5").centers(), &["line 4", "one way"]);
}

#[test]
fn columns_are_named_reported_and_carried() {
    let table = "Nr,Title,E,N,Seats,Beds,Ward,Ward\n1,\"=A1, \"\"b\"\"\nc\",1,50,3,4,01,x\n";
    assert_refused(csv(table).centers(), &["\"Title\"", "--column centers.lon=NAME"]);
    let options = "columns = { id = 'nr', lon = 'E', lat = 'N', capacity = 'beds' }";
    let loaded = csv(table).with(options).centers().unwrap();
    assert_has(&loaded.note, &["t.csv: 1 center", "capacity from \"Beds\"", "WGS 84"]);
    let carried: Vec<_> =
        loaded.value.carried.iter().map(|it| (&*it.name, &it.values[0])).collect();
    assert_eq!(
        carried,
        [("Title", "=A1, \"b\"\nc"), ("Seats", "3"), ("Ward", "01"), ("Ward_2", "x")]
    );

    assert_refused(csv(CLEAN).with("columns.capacity = 'Beds'").centers(), &["no column \"Beds\""]);
    assert_refused(csv(CLEAN).with("columns.size = 'id'").centers(), &["no field \"size\""]);
    assert_refused(csv("x,y,pop,pupils\n1,2,3,4").demand(), &["could each be", "--demand-column"]);
    assert_refused(csv("x,y,pop,pop\n1,2,3,4").demand(), &["more than one column"]);
    assert_refused(
        csv("x,y,Net capacity\n1,2,3").centers(),
        &["--column centers.capacity=\"Net capacity\""],
    );
}

#[test]
fn options_store_only_what_is_set() {
    assert_eq!(toml::to_string(&ReadOptions::default()).unwrap(), "");
    let text = "decimal = \"comma\"\n\n[columns]\nid = \"Nr\"\n";
    assert_eq!(toml::to_string(&toml::from_str::<ReadOptions>(text).unwrap()).unwrap(), text);
}

#[test]
fn workbooks() {
    let schools = "Schools\n\nid|name|lon|lat|capacity\n@7|École Sud|#-1.25|50,5|#1200\n\
                   #8|Nord|#-1.5|#50.75|90\nTotal||||#1290";
    let book =
        file("t.xlsx", make::workbook(&[("About", "Read me"), ("Data", schools), ("Empty", "")]));
    assert_eq!(book.listing(), EXPECTED);
    assert_has(&book.centers().unwrap().note, &["sheet \"Data\"", "header on row 3"]);

    let two = make::workbook(&[("2023", "lon|lat|cap\n#1|#2|~45000"), ("2024", schools)]);
    assert_refused(file("t.xlsx", &two).centers(), &["\"2023\", \"2024\"", "--sheet centers=NAME"]);
    assert_eq!(file("t.xlsx", &two).with("sheet = '2024'").listing(), EXPECTED);
    assert_refused(file("t.xlsx", &two).with("sheet = 'x'").centers(), &["no sheet \"x\""]);
    let dated = file("t.xlsx", &two).with("sheet = '2023'");
    assert_refused(dated.centers(), &["row 2", "\"2023-03-15\" is not a number"]);
}

#[test]
fn penalties_and_least_loads() {
    let table = csv(
        "x;y;penalty;penalty_step;min_load\n1;2;2,5;1;10\n1;2;HARD;;\n1;2;0:1,5|20:hard;;\n1;2;;3;",
    );
    let list = table.centers().unwrap().value.list;
    let penalties: Vec<_> =
        list.iter().map(|it| it.stated.penalty.as_ref().map(|it| it.to_string())).collect();
    assert_eq!(
        penalties,
        [Some("2.500"), Some("hard"), Some("0:1.5|20:hard"), None].map(|it| it.map(String::from))
    );
    assert_eq!(
        (list[0].stated.min_load, list[3].stated.penalty_step),
        (Some(Amount::whole(10)), Some(Cost::whole(3)))
    );
}

#[test]
fn a_run_without_a_map_needs_only_ids() {
    let mut needs = CenterNeeds::default();
    needs.positions_optional = true;
    for text in ["id\nA\nB", "Stores in town\nname\nA\nB", "id,x,y\nA,450000,90000\nB,451000,91000"]
    {
        let table = csv(text);
        let list = table.dataset().centers(&needs).unwrap().value.list;
        let found: Vec<_> = list.iter().map(|center| (&*center.id, center.position)).collect();
        assert_eq!(found, [("A", None), ("B", None)], "{text}");
    }
    let table = csv("A\nB\nC");
    assert_refused(table.dataset().centers(&needs), &["no id column"]);
}

#[test]
fn demand_rules_and_groups() {
    let table = csv(
        "x,y,pop,current_center,pinned_center,barred_centers,Poor\n1,2,3.5,01,,a| b;c,2\n1,2,0,,02,,0",
    );
    let mut needs = DemandNeeds::default();
    needs.groups = vec!["poor".into()];
    let demand = table.dataset().demand(&needs).unwrap().value;
    assert_eq!(demand.population, [Amount::from_milli(3500), Amount::ZERO]);
    assert_eq!(demand.groups[0].amounts, [Amount::whole(2), Amount::ZERO]);
    assert_eq!(demand.barred_centers(0).collect::<Vec<_>>(), ["a", "b", "c"]);
    assert_eq!((&*demand.id(1), demand.place(1)), ("2", Place::Line(3)));
    assert_eq!(
        (&demand.current_center.unwrap()[0], &demand.pinned_center.unwrap()[1]),
        ("01", "02")
    );

    let counted = csv("x,y,age_4_10,ward\n1,2,30,North").demand().unwrap();
    assert_eq!(counted.value.population, [Amount::ONE]);
    assert_has(&counted.notices[0].to_string(), &["one of \"age_4_10\", add --demand-column"]);
}

#[test]
fn a_plain_table_keeps_every_row() {
    let edited = csv("demand_id;center_id;amount;cost\n1.5;a;1,5;1,250\n\nTotal;;x;\n");
    let table = read_table(&edited.path, &edited.options).unwrap().value;
    assert_eq!((table.len(), table.text(1, 0), table.place(1)), (2, "Total", Place::Line(4)));
    assert_eq!(table.value(1, table.column("Cost").unwrap()), Ok(None));
    assert_eq!(table.value(0, 3), Ok(Some(1.25)));
    assert_eq!(table.value(1, 2).unwrap_err().to_string(), "amount \"x\" is not a number");
}
