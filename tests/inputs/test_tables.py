"""Tables as spreadsheets and people write them give the clean table's values, or a clear error."""

import math

import openpyxl
import pytest
import shapely

from geosteiner import InputError
from geosteiner.inputs.catalogue import read_catalogue
from geosteiner.inputs.prices import read_prices
from tests.inputs.reading import HOMES, read
from tests.maps import CRS

CLEAN = "id,name,lon,lat,worth\n007,Åsa,15.0138,54.1482,600.5\n010,Müller,15.0145,54.1482,1200\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
VARIANTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "european": EUROPEAN.encode("cp1252"),
    "stated separator": f"sep=;\r\n{EUROPEAN}".encode(),
    "pipes": CLEAN.replace(",", "|").encode(),
    "old mac": CLEAN.replace("\n", "\r").encode("mac-roman"),
    "titles": f"Customers, by street\n,,,,\nExported;today\n{CLEAN}".encode(),
    "blank rows": CLEAN.replace("\n", "\n\n,,,,\n").encode(),
    "padded": CLEAN.replace(",", " , ").replace("lon", "Longitude (deg)").encode(),
    "quoted": ('"' + CLEAN.strip().replace(",", '" , "').replace("\n", '"\n"') + '"').encode(),
    "trailing separators": CLEAN.replace("\n", ",,\n").encode(),
    "full-width digits": CLEAN.replace("600.5", "\uff16\uff10\uff10\uff0e\uff15").encode(),
    "padded with NUL": CLEAN.replace("Åsa", "Åsa\0\0").encode(),
    "grouped": CLEAN.replace("1200", '"$1,200.00"').encode(),
    "grouped european": EUROPEAN.replace("1200", "1 200,00 €").encode(),
}


@pytest.fixture
def table(tmp_path):
    def write(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_reads_as_the_clean_file(table, variant):
    clean, _ = read(table(CLEAN))
    layer, _ = read(table(VARIANTS[variant]))
    assert shapely.equals(layer.geometry, clean.geometry).all()
    assert layer.column("id").tolist() == ["007", "010"]
    assert layer.column("name").tolist() == ["Åsa", "Müller"]
    assert layer.amounts("Worth", "--prize").tolist() == [600.5, 1200]


def worth(table, cells, separator=","):
    place = ["15.01", "54.14"] if separator == "," else ["15,01", "54,14"]
    rows = [["lon", "lat", "worth"], *([*place, f'"{cell}"'] for cell in cells)]
    layer, _ = read(table("\n".join(separator.join(row) for row in rows)))
    return layer.amounts("worth", "--prize").tolist()


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        (["1.200", "7"], ",", [1.2, 7]),
        (["1,200", "2,400.50"], ",", [1200, 2400.5]),
        (["1,200", "0,5"], ";", [1.2, 0.5]),
        (["1.200", "2.400,50"], ";", [1200, 2400.5]),
        (["0,125", "1234,567", "1e3", "1'200"], ";", [0.125, 1234.567, 1000, 1200]),
    ],
)
def test_the_column_itself_can_show_what_a_mark_means(table, cells, separator, expected):
    assert worth(table, cells, separator) == expected


@pytest.mark.parametrize(
    ("cells", "separator"),
    [(["7", "1,200"], ","), (["0.5", "1,200"], ","), (["7", "1,200"], ";"), (["7", "1.200"], ";")],
)
def test_a_number_with_two_readings_is_refused(table, cells, separator):
    """A guess could be wrong a thousandfold."""
    with pytest.raises(InputError, match=f'line 3.*"{cells[1]}".*ambiguous'):
        worth(table, cells, separator)


@pytest.mark.parametrize(
    "cell", ["-5", "lots", "", "nan", "inf", "1e999", "12%", "1,2,3", "1 2", "1²"]
)
def test_a_cell_that_is_no_amount_is_named_with_its_line(table, cell):
    with pytest.raises(InputError, match=r"--prize.*line 3.*worth"):
        worth(table, ["7", cell])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN.replace("1200", "1,200"), "line 3 has 6 cells"),
        (CLEAN.replace("Åsa", '"Åsa'), "line 2, a quotation mark"),
        (CLEAN.replace("lon", "place"), "no columns of coordinates.*place"),
        (CLEAN.replace("name", "worth"), "several fields"),
        (CLEAN.replace("15.", "15°"), "is no coordinate"),
        (CLEAN.replace("lon,lat", "x,y"), "--input-crs"),
        (CLEAN + "Total,,,,1800.5", "line 4 is a total"),
        (CLEAN.split("\n")[0], "no features"),
        (b"PK\3\4\0\0\1\2\3", "is not text"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(table, content, cause):
    with pytest.raises(InputError, match=cause):
        read(table(content))[0].amounts("worth", "--prize")


def test_a_row_without_coordinates_keeps_its_place(table):
    layer, codes = read(table(CLEAN + "3,Eva,,,5\n4,Ian,#N/A,#N/A,5\n"))
    assert shapely.is_missing(layer.geometry).tolist() == [False, False, True, True]
    assert codes == ["no_geometry"] * 2


def test_x_and_y_or_wkt(table):
    sheets = (HOMES.get_coordinates(), HOMES.to_wkt(), HOMES.to_wkt().geometry.rename("WKT"))
    for sheet in sheets:
        layer, _ = read(table(sheet.to_csv(index=False)), input_crs=CRS)
        assert shapely.equals(layer.geometry, HOMES.geometry.array).all()


def test_a_workbook_with_a_cover_sheet_and_titles(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Sales leads"])
    sheet = book.create_sheet("Leads")
    rows = [[], ["Spring"], [None, "ID", "Lon", "Lat", "Worth"], [None, "007", 15.01, 54.1, 1.125]]
    for row in [*rows, [None, "008", 15.02, 54.1, "many"]]:
        sheet.append(row)
    book.save(tmp_path / "leads.xlsx")
    layer, _ = read(tmp_path / "leads.xlsx")
    assert layer.column("id").tolist() == ["007", "008"]
    with pytest.raises(InputError, match=r'line 5.*"many"'):
        layer.amounts("worth", "--prize")
    book.copy_worksheet(sheet).title = "Old"
    book.save(tmp_path / "leads.xlsx")
    with pytest.raises(InputError, match="Leads, Old"):
        read(tmp_path / "leads.xlsx")
    assert len(read(f"{tmp_path}/leads.xlsx:old")[0]) == 2


def test_yes_and_no_as_people_write_them():
    layer, _ = read(HOMES.assign(a=["Yes", " no", None], b=[1.0, 0, None], c=["x", "maybe", ""]))
    assert layer.flags("a", "--required").tolist() == [True, False, False]
    assert layer.flags("b", "--required").tolist() == [True, False, False]
    with pytest.raises(InputError, match="maybe"):
        layer.flags("c", "--required")


def test_prices_match_whatever_the_case_padding_or_type(table):
    text = (
        "Prices\nClass;Cost per m;note\nPrimary ;90,5;\n7;20;\nmotorway;FORBID;no\n;3;unclassed\n"
    )
    prices = read_prices(table(text), "--cost-table", "cost_per_m")
    assert prices.attribute == "Class"
    assert prices.lookup(["primary", "7.0", "motorway", None]).tolist() == [90.5, 20, math.inf, 3]
    assert prices.lookup([7.0, 8.0]) == pytest.approx([20, math.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("class,cost_per_m\na,1\nA,2", "two prices, on line 2 and line 3"),
        ("class,cost_per_n\na,1", 'Did you mean "cost_per_n"'),
        ("class,cost_per_m\n", "no prices"),
    ],
)
def test_a_faulty_price_table_is_refused(table, text, cause):
    with pytest.raises(InputError, match=cause):
        read_prices(table(text), "--cost-table", "cost_per_m")


def test_the_cheapest_size_need_not_be_the_smallest(table):
    catalogue = read_catalogue(table("size,capacity,cost_per_m\n096,96,4\n012,12,1\n048,48,5\n"))
    chosen = catalogue.cheapest([0, 12 + 1e-12, 13, 96, 97])
    assert catalogue.size[chosen[:-1]].tolist() == ["012", "012", "096", "096"]
    assert chosen[-1] == -1
