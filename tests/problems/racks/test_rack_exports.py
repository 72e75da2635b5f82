"""Warehouses, orders and plans as other systems and people write them."""

from pathlib import Path

import pytest
import xlsxwriter
from samples import write

import evo_wh

from .rack_house import ARRIVALS, HOUSE, STOCK, house, load

ORDER = f"{ARRIVALS},stored,expires\na,rice,100,80,100,2024-03-01,2027-01-15\nb,soap,100,80,100,2024-03-02,\n"
WANTED = "product,quantity\nrice,1\n"
TWO_PALLETS = f"{STOCK}\n007,rice,s1,100,80,100,2024-01-01\nL8,rice,s2,100,80,100,2024-02-01\n"
#: The headers of shelves, products, incompatible, stock, arrivals, a retrieval order and a plan.
HEADERS = {
    "north": (
        "Location,Row,Column,Tier,Side,Max Weight (kg),Width (cm),Height [cm],Storage Condition",
        "Item Code,Category,Pick Frequency,Prohibited,Minimum Pallets,Maximum Pallets",
        "Class 1,Class 2",
        "Pallet No.,SKU Code,Location,Weight (kg),WidthCm,height_cm,Received,lot",
        "Pallet No.,SKU Code,Weight in kg,Width,Height,Received,Expiration Date",
        "SKU Code,Number of Pallets",
        "Sequence,LPN,Location",
    ),
    "Nord": (
        "Lagerplatz,Reihe,Spalte,Ebene,Seite,Tragkraft (kg),Breite,Höhe,Umgebung",
        "Artikelnummer,Lagerklasse,Häufigkeit,Verboten,Min. Paletten,Max. Paletten",
        "Klasse A,Klasse B",
        "Palette,Artikel,Lagerplatz,Gewicht,Breite,Höhe,Einlagerungsdatum,lot",
        "Palette,Artikel,Gewicht,Breite,Höhe,Wareneingang,MHD",
        "Artikel,Menge",
        "Reihenfolge,Palette,Lagerplatz",
    ),
    "NORD": (
        "Emplacement,Rangée,Colonne,Niveau,Côté,Poids max,Largeur,Hauteur,Environnement",
        "Produit,Classe,Fréquence,Interdit,Palettes min,Palettes max",
        "Classe A,Classe B",
        "N° palette,Code article,Emplacement,Poids,Largeur,Hauteur,Date de réception,lot",
        "N° palette,Code article,Poids,Largeur,Hauteur,Date de réception,DLC",
        "Produit,Quantité",
        "Arrêt,Palette,Emplacement",
    ),
    "norte": (
        "Ubicación,Fila,Columna,Nivel,Lado,Peso máximo,Ancho,Altura,Entorno",
        "Producto,Clase,Frecuencia,Prohibido,Mínimo de palets,Máximo de palets",
        "Clase A,Clase B",
        "Palet,Artículo,Ubicacion,Peso,Ancho,Alto,Fecha de entrada,lot",
        "Palet,Artículo,Peso,Ancho,Alto,Fecha de entrada,Fecha de caducidad",
        "Producto,Cantidad",
        "Parada,Palet,Ubicación",
    ),
    "n": (
        "LGPLA,row,col,level,face,LGEWI,width,height,environment",
        "MATNR,LGKLA,frequency,forbidden,min_pallets,max_pallets",
        "Storage Class A,Storage Class B",
        "LENUM,Material,Storage Bin,BRGEW,width,height,GR Date,lot",
        "Package,Product/Internal Reference,Shipping Weight,width,height,Incoming Date,SLED/BBD",
        "Material,Order Quantity",
        "stop,Storage Unit,Storage Bin",
    ),
}


def headed(header, text):
    return header + text[text.index("\n") :]


def outcome(problem):
    result = evo_wh.solve(problem, "exact")
    return result.objective, result.plan, result.tables


@pytest.fixture
def clean():
    house(ORDER)
    return outcome(load("putaway"))


@pytest.mark.parametrize("north", HEADERS)
def test_headers_of_other_languages_and_systems(clean, north):
    *own, arrivals, wanted, plan = HEADERS[north]
    names = ("shelves", "products", "incompatible", "stock")
    tables = {name: headed(header, HOUSE[f"{name}.csv"]) for name, header in zip(names, own, strict=True)}
    tables["shelves"] = tables["shelves"].replace(",N,", f",{north},")
    house(headed(arrivals, ORDER), **tables)
    problem = load("putaway")
    assert (outcome(problem), problem.notices) == (clean, [])
    write("mine.csv", f"{plan}\n1,A,S2\n2,b,s4\n")
    scored = evo_wh.score(problem, "mine.csv")
    assert (scored.objective, scored.feasible) == (clean[0], True)

    write("order.csv", f"{wanted}\nRICE\u200b,2\n")
    write("house/stock.csv", TWO_PALLETS + "L9,rice,s4,1,1,1,2024-03-01\n")
    write("mine.csv", f"{plan}\n2,l8,S2\n1,007,s1\n")
    scored = evo_wh.score(load("retrieval"), "mine.csv")
    assert (scored.objective, scored.feasible) == (1 + 3 + 1.5, True)


@pytest.mark.parametrize(("pounds", "rules"), [(1102, []), (1103, ["weight"])])
def test_measures_are_converted_to_the_units_of_the_shelves(pounds, rules):
    shelves = headed(HEADERS["north"][0], HOUSE["shelves.csv"])  # 500 kg, 100 cm by 150 cm
    house(f"pallet,product,Weight (lb),Width (mm),Height (m)\na,nail,{pounds},1000,1.5\n", shelves=shelves)
    tables = outcome(load("putaway"))[2]
    assert tables["unplaced"].columns["rule"] == rules
    if not rules:
        arrived = tables["stock"][1]
        assert (arrived["weight"], arrived["width"], arrived["height"]) == (pytest.approx(499.8588), 100, 150)


def test_a_unit_that_the_shelves_do_not_state_gets_a_notice():
    house("pallet,product,Weight (lb),width,height\na,nail,1,1,1\n")
    assert "'Weight (lb)' is in lb" in load("putaway").notices[0]


def test_empty_limits_are_no_limits():
    products = "product,class,frequency,forbidden,min_pallets,max_pallets\nrice,food,0.5,,,\n"
    house(WANTED, products=products)
    _, plan, tables = outcome(load("retrieval"))
    assert (plan.columns["pallet"], list(tables["reorder"].rows())) == (["007"], [("rice", 0, 0, "")])
    shelves = HOUSE["shelves.csv"].replace("3,0,N,500", "3,0,N,")
    house(f"{ARRIVALS}\na,rice,9000,1,1\n", products=products, shelves=shelves)
    problem = load("putaway")
    assert (outcome(problem)[1].columns["shelf"], "no limit" in problem.notices[0]) == (["s3"], True)


def test_a_limit_that_may_count_pieces_is_left_to_the_user():
    house(WANTED, products="product,class,frequency,Mindestbestand\nrice,food,0.5,1\n")
    problem = load("retrieval")
    assert any("If 'Mindestbestand' counts pallets" in notice for notice in problem.notices)
    assert len(outcome(problem)[1]) == 1
    assert len(outcome(load("retrieval", columns={"min_pallets": "Mindestbestand"}))[1]) == 0


@pytest.mark.parametrize(
    ("header", "contents", "doubted"),
    [("pcs", "lot", True), ("Menge (Stück)", "lot", True), ("Qty", "Menge", True), ("Qty", "lot", False)],
)
def test_a_quantity_that_may_count_pieces_gets_a_notice(header, contents, doubted):
    house(f"product,{header}\nrice,1\n", stock=HOUSE["stock.csv"].replace("lot", contents))
    assert any("read as whole pallets" in notice for notice in load("retrieval").notices) == doubted
    write("order.csv", f"product,{header},pallets\nrice,480,1\n")
    assert not load("retrieval", columns={"quantity": "pallets"}).notices


def test_an_item_that_numbers_the_lines_is_not_the_product():
    house("Item,Material,Quantity\n10,rice,1\n", stock=TWO_PALLETS)
    assert outcome(load("retrieval"))[1].columns["product"] == ["rice"]
    write("order.csv", "Item,Material,pallet,weight,width,height\n10,nail,a,1,1,1\n")
    arrived = outcome(load("putaway"))[2]["stock"][-1]
    assert (arrived["product"], arrived["Item"]) == ("nail", "10")


def test_a_column_that_was_passed_over_does_not_replace_ours():
    house(f"{ARRIVALS},Gross\na,nail,90,1,1,110\n")
    arrived = outcome(load("putaway", columns={"weight": "Gross"}))[2]["stock"][-1]
    assert (arrived["weight"], arrived["weight (as given)"]) == (110, "90")


@pytest.mark.parametrize(("faces", "steps"), [("W,O", 1), ("E,O", 3), ("Ost,Ouest", 3), ("N,O", None)])
def test_the_letter_o_is_told_by_the_other_faces(faces, steps):
    header = HOUSE["shelves.csv"].split()[0]
    rows = "".join(
        f"s{2 - level},1,1,{level},{face},500,100,150,moist\n" for level, face in enumerate(faces.split(","))
    )
    house(WANTED, floor="I.O\n.S.\n", shelves=f"{header}\n{rows}")
    if steps is None:
        with pytest.raises(evo_wh.InputError, match="'O' could be east or west"):
            load("retrieval")
    else:
        assert evo_wh.score(load("retrieval"), {"pallet": ["007"]}).metrics["route"] == steps


@pytest.mark.parametrize(
    "floor", ["\n  I....O\n\n  #SSSS#\n", "i\u2026.o\n#ssss#", "I;.;.;.;.;O;;\n#;S;S;S;S;#;;\n", '"I....O"\n"#SSSS#"']
)
def test_a_floor_as_it_is_typed_or_saved(clean, floor):
    house(ORDER, floor=floor)
    assert outcome(load("putaway")) == clean


def test_classes_and_environments_match_in_spite_of_invisible_characters(clean):
    house(ORDER, incompatible="class_a,class_b\nchemi\u00adcal,FOOD\u200b\n")
    write("house/shelves.csv", HOUSE["shelves.csv"].replace("moist", "Mo\u200bist"))
    problem = load("putaway")
    assert (outcome(problem), problem.notices) == (clean, [])


@pytest.mark.parametrize(
    "names", ["FLOOR Shelves Products Incompatible Stock", "Grundriss Regale Artikel Unverträglich Bestand"]
)
def test_parts_under_other_names_as_files_sheets_or_keys(clean, names):
    texts = dict(zip(names.split(), HOUSE.values(), strict=True))
    with xlsxwriter.Workbook("all.xlsx", {"strings_to_formulas": False}) as book:
        for name, text in {**texts, "Order": ORDER}.items():
            sheet = book.add_worksheet(name)
            for at, line in enumerate(text.splitlines()):
                sheet.write_row(at, 0, line.split(","))
            write(f"other/{name}.CSV", text)
    paths = {name: Path(f"other/{name}.CSV") for name in texts}
    for warehouse, order in (("all.xlsx", "all.xlsx"), ("other", "order.csv"), (paths, "order.csv")):
        problem = evo_wh.load("putaway", warehouse, order)
        assert (outcome(problem), problem.notices) == (clean, [])
