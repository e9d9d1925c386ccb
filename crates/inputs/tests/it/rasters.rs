//! GeoTIFF grids.

use catchment_inputs::*;
use catchment_units::Amount;
use geo::{Area, Rect};

use crate::make::{self, GeoTiff};
use crate::{File, assert_has, assert_refused, at, file, stored, warnings};

const VALUES: [f32; 6] = [1.5, 0.0, -99999.0, f32::NAN, 2.0, 4.25];

fn read(raster: &GeoTiff) -> Result<DemandFile, Error> {
    file("t.tif", raster.bytes()).demand().map(|loaded| loaded.value)
}

#[test]
fn inhabited_cells_become_rows() {
    let demand = read(&GeoTiff::in_degrees(&VALUES)).unwrap();
    assert_eq!(demand.population, [1500, 2000, 4250].map(Amount::from_milli));
    assert_eq!(demand.positions().unwrap(), [at(10.25, 49.75), at(10.75, 49.25), at(11.25, 49.25)]);
    assert_eq!((&*demand.id(2), demand.area(2).unwrap().signed_area()), ("r2c3", 0.25));

    let mut by_points = GeoTiff::in_degrees(&VALUES);
    by_points.keys.push([1025, 2]);
    assert_eq!(read(&by_points).unwrap().positions().unwrap()[0], at(10.0, 50.0));
}

#[test]
fn cells_too_small_to_count_alone_keep_their_total() {
    let demand = read(&GeoTiff::in_degrees(&[0.0004; 150])).unwrap();
    assert_eq!(demand.population, [Amount::from_milli(1); 60]);
}

#[test]
fn projected_rasters() {
    let mollweide =
        make::esri_wkt("WGS_1984", "6378137,298.257223563", "Mollweide", "Central_Meridian=0", 1.0);
    // The first cell is centered where GDAL puts longitude -1.3, latitude 50.7.
    for (code, citation, (x, y)) in [
        (32630, String::new(), (620_052.452, 5_617_843.020)),
        (32767, format!("ESRI PE String = {mollweide}|"), (-97_966.419, 5_946_578.677)),
    ] {
        let (corner, keys) = ((x - 50.0, y + 50.0), vec![[1024, 1], [3072, code]]);
        let mut raster =
            GeoTiff { corner, cell_size: 100.0, keys, citation, ..GeoTiff::in_degrees(&VALUES) };
        let demand = read(&raster).unwrap();
        assert!(demand.positions().unwrap()[0].distance(at(-1.3, 50.7)).0 < 0.01);
        let shares = spread(&demand, &[(at(-1.31, 50.7), 1.0), (at(-1.3003, 50.7002), 1.0)], &[]);
        let sources: Vec<_> = shares.iter().map(|share| share.source).collect();
        assert_eq!(sources, [SpreadOn::Home(1), SpreadOn::Inside, SpreadOn::Inside]);

        raster.keys = Vec::new();
        raster.citation = String::new();
        assert_refused(read(&raster), &["not in degrees", "--crs demand="]);
    }
}

#[test]
fn a_window_reads_only_its_cells() {
    let raster = file("t.tif", GeoTiff::in_degrees(&VALUES).bytes());
    let read = |window| {
        let mut needs = DemandNeeds::default();
        needs.window = Some(window);
        raster.dataset().demand(&needs).map(|loaded| loaded.value.population)
    };
    assert_eq!(read(Rect::new((10.6, 40.0), (10.9, 49.4))), Ok(vec![Amount::whole(2)]));
    assert_eq!(read(Rect::new((0.0, 40.0), (20.0, 60.0))).unwrap().len(), 3);
    assert_refused(read(Rect::new((0.0, 40.0), (1.0, 60.0))), &["does not cover the map"]);
}

#[test]
fn faulty_rasters() {
    assert_refused(
        read(&GeoTiff::in_degrees(&[1.0, -200.0, 1.0])),
        &["row 1, column 2", "-a_nodata -200"],
    );
    assert_refused(read(&GeoTiff::in_degrees(&[0.0; 3])), &["nobody"]);
    let bytes = GeoTiff::in_degrees(&VALUES).bytes();
    assert_refused(file("t.tif", &bytes[..bytes.len() / 2]).demand(), &["damaged or cut short"]);
    assert_refused(
        file("t.tif", &bytes).with("columns.population = 'a'").demand(),
        &["is a raster"],
    );
}

fn total(file: &File) -> f64 {
    file.demand().unwrap().value.population.into_iter().sum::<Amount>().to_f64()
}

#[test]
fn every_form_that_gdal_writes_gives_the_same_cells() {
    let cells =
        (0..20).flat_map(|row| (0..40).map(move |column| (row, column, (row + 2 * column) % 7)));
    let expected: Vec<_> = cells
        .filter(|cell| (1..6).contains(&cell.2))
        .map(|(row, column, people)| {
            (format!("r{}c{}", row + 1, column + 1), Amount::whole(people))
        })
        .collect();
    let paths = stored("rasters/forms").path.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let forms: Vec<_> = paths.filter(|path| path.extension().unwrap() == "tif").collect();
    assert_eq!(forms.len(), 12);
    for path in forms {
        let name = |path: &std::path::Path| path.file_name().unwrap().display().to_string();
        let members: Vec<_> =
            input_files(&path).iter().map(|it| (name(it), std::fs::read(it).unwrap())).collect();
        for form in
            [stored(&format!("rasters/forms/{}", name(&path))), file("t.zip", make::zip(&members))]
        {
            let demand = form.demand().unwrap().value;
            let found =
                demand.population.iter().enumerate().map(|(row, &it)| (demand.id(row).into(), it));
            assert!(found.collect::<Vec<(String, _)>>() == expected, "{path:?}");
            assert!(
                demand.positions().unwrap()[0].distance(at(10.015, 49.995)).0 < 0.01,
                "{path:?}"
            );
        }
    }
}

#[test]
fn masks_sidecars_and_tiles_give_gdals_totals() {
    for (name, people) in
        [("tiled-lzw", 250.0), ("mask", 120.0), ("nodata", 120.0), ("scale", 120.0)]
    {
        assert_eq!(total(&stored(&format!("rasters/{name}.tif"))), people, "{name}");
    }
    let statistics =
        r#"<PAMDataset><PAMRasterBand band="1"><Metadata/></PAMRasterBand></PAMDataset>"#;
    let viewed =
        file("t.tif", GeoTiff::in_degrees(&VALUES).bytes()).beside("tif.aux.xml", statistics);
    assert_eq!((total(&viewed), input_files(&viewed.path).len()), (7.75, 1));
    assert_refused(viewed.beside("tif.aux.xml", "<PAMDataset><Scale>").demand(), &["its .aux.xml"]);
}

#[test]
fn densities_are_noticed_and_converted() {
    let stated = stored("rasters/density.tif");
    assert_refused(stated.demand(), &["persons_per_km2", "--density km2"]);
    // Three cells of 78.847 by 111.132 m, at 5,000 people each.
    assert!((total(&stated.with("density = 'km2'")) - 131.436).abs() < 0.01);

    let warning = |name, values: &[f32]| {
        let raster = GeoTiff { cell_size: 0.001, ..GeoTiff::in_degrees(values) };
        warnings(&file(name, raster.bytes()).with("trust = ['counts']").demand().unwrap())
    };
    assert_has(&warning("t.tif", &[9000.0, 4000.0, 10.0]), &["seems to hold densities"]);
    assert_has(&warning("ken_pd_2020_1km.tif", &[9.0; 3]), &["seems to hold densities"]);
    assert_eq!(warning("ken_ppp_2020.tif", &[900.0, 400.0, 10.0]), "");
    assert_refused(
        file("t.csv", "x,y\n1,2").with("density = 'ha'").demand(),
        &["only for rasters"],
    );
}
