"""Record a release: ``python tests/release/record.py COMMIT``, with that commit on PYTHONPATH.

``COMMIT.txt`` lists its promises. ``COMMIT.zip`` has what its users may have stored: a folder of
results of each kind with the invented inputs, interrupted runs, downloads, and an office's week.
"""

import contextlib
import json
import os
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent))

import geopandas as gpd  # noqa: E402
import numpy as np  # noqa: E402
import openpyxl  # noqa: E402
import pandas as pd  # noqa: E402

import geo_dengue  # noqa: E402
import toy_outbreak  # noqa: E402
import toy_register  # noqa: E402
from release import stored, surface  # noqa: E402
from stand_in import SERVICES, Reply, StandIn  # noqa: E402
from toy_state import State  # noqa: E402
from toy_town import CENTER, Town, lat_lon, write_points  # noqa: E402

DISTRICT = """
days = 6
save_every = 3
[solver]
resolution = 20
[weather]
file = "weather.csv"
[dengue]
cases = "homes.csv"
[[strategies]]
name = "fog"
fogging = [{ streets = "Rua 0", rate = 3.0, days = [1] }]
"""


def invent_inputs():
    random = np.random.default_rng(1)
    days = pd.date_range("2020-10-04", periods=371)
    weather = {"date": days, "rain": random.exponential(5, 371), "temp": random.normal(26, 1, 371)}
    pd.DataFrame(weather).round({"rain": 1, "temp": 1}).to_csv("weather.csv", index=False)
    cases = np.rint(3 + 400 * np.exp(-(((np.arange(53) - 25) / 6) ** 2))).astype(int)
    pd.DataFrame({"date": days[::7], "cases": cases}).to_csv("weeks.csv", index=False)
    write_points("homes.csv", "date", [(30, 40, "2020-10-04"), (-60, 20, "2020-10-06")])
    Town().lattice().scenario(DISTRICT, size=400)
    return State().files(), cases


def invent_an_office():
    """A register with a few scattered homes, and a list with three addresses that it lacks."""
    register = toy_register.register()
    farms = register[:3].assign(NUM_QUADRA=0, NOM_SEGLOGR="DO MOINHO", NOM_TITULO_SEGLOGR="")
    farms[["LATITUDE", "LONGITUDE"]] = [lat_lon(150, 130 + step) for step in (0, 5, 10)]
    pd.concat([register, farms]).to_csv("register.csv", sep=";", index=False)
    streets = [f"{kind} {title} {name}" for kind, title, name, *_ in toy_register.STREETS]
    streets += [*stored.CORRECTED, stored.PINNED]
    addresses = [(streets[row % 8], 5 + 5 * (row % 17), "") for row in range(96)]
    onsets = pd.date_range("2023-01-01", periods=96, freq="18h").normalize()
    dates = {"DT_SIN_PRI": onsets, "DT_NOTIFIC": onsets + pd.Timedelta(days=2)}
    cases = toy_register.line_list(addresses, **dates)
    cases.to_csv("next_list.csv", index=False)
    cases[:88].to_csv("list.csv", index=False)
    write_points("traps.csv", "date,eggs", [(0, 0, "2023-03-01", 9), (60, 50, "2023-03-01", 0)])
    toy_outbreak.areas()[:120].to_file("areas.gpkg")
    toy_outbreak.outbreak(focus=(4, 2)).to_csv("by_area.csv", index=False)
    Path("crews.toml").write_text("[crews]\ncount = 1\nagents = 3\nshifts = 2\n", "utf-8")
    area = f'[area]\ncenter = {list(CENTER)}\nsize = 400\nosm = "town.osm"\n'
    Path("homes.toml").write_text(f"days = 4\nsave_every = 4\nsolver.resolution = 20\n{area}")


def correct(folder, street, **cells):
    """Fill in the first row of that street, by the columns' letters."""
    path = folder / "confidential/to_review.xlsx"
    book = openpyxl.load_workbook(path)
    sheet = book.worksheets[0]
    row = next(cell.row for cell in sheet["A"] if cell.value == street)
    for column, value in cells.items():
        sheet[f"{column}{row}"] = value
    book.save(path)


def work_a_week():
    """One correction is already remembered, and two are newly typed."""
    options = {"cases": "list.csv", "addresses": "register.csv", "crews": 3, "agents": 2}
    first, second = stored.CORRECTED
    folder = geo_dengue.week("vila", **options, population=4321, limit="sd").folder
    correct(folder, first, D=stored.CORRECTED[first])
    geo_dengue.week("vila", cases="list.csv")
    correct(folder, second, D=stored.CORRECTED[second])
    latitude, longitude = lat_lon(20, 58)
    correct(folder, stored.PINNED, E=latitude, F=longitude)
    orders = pd.read_csv(folder / "orders.csv", dtype=str)
    marks = np.where(orders["cycle"] == "1", "x", "")
    orders.assign(done=marks).to_csv(folder / "orders.csv", index=False)


def serve(server, state, cases):
    place = {"display_name": "Vila Exemplo", "importance": 1, "lat": CENTER[0], "lon": CENTER[1]}
    place["boundingbox"] = [CENTER[0], CENTER[0], CENTER[1], CENTER[1]]
    place["geojson"] = {"type": "Point", "coordinates": CENTER[::-1]}
    shapes = gpd.read_file(state["polygons"]).astype({"CD_MUN": str})
    people = [
        {"localidade": {"id": str(code), "nome": name}, "serie": {"2022": str(count)}}
        for code, name, count in pd.read_csv(state["population"]).itertuples(index=False)
    ]
    numbers = [202041 + n for n in range(13)] + [202101 + n for n in range(40)]
    series = [{"SE": n, "casos": int(c)} for n, c in zip(numbers, cases, strict=True)]
    server.on("search", Reply([place]))
    server.on("interpreter", Reply(Town().lattice().overpass()))
    server.on("malhas", Reply(json.loads(shapes.rename(columns={"CD_MUN": "codarea"}).to_json())))
    server.on("agregados", Reply([{"resultados": [{"series": people}]}]))
    server.on("alertcity", Reply(series))
    os.environ.pop("GEO_DENGUE_OFFLINE", None)
    for service in SERVICES:
        os.environ[f"GEO_DENGUE_{service}_URL"] = server.url
    os.environ["GEO_DENGUE_OVERPASS_URL"] = f"{server.url}/interpreter"


def interrupt(doing, _):
    if doing == "one_street, day 2":
        raise KeyboardInterrupt


def run_everything():
    Path("data/raw").mkdir(parents=True)  # or downloads would go to the user's cache
    state, cases = invent_inputs()
    invent_an_office()
    work_a_week()
    with StandIn() as server:
        serve(server, state, cases)
        for name, run in (stored.FIRST_RUNS | stored.FROM_DOWNLOADS).items():
            run(out=name)
    for name, options in stored.INTERRUPTED.items():
        geo_dengue.city(**options, out=f"{name}-whole")
        with contextlib.suppress(KeyboardInterrupt):
            geo_dengue.city(**options, out=name, checkpoint_every=0, progress=interrupt)


def record(commit):
    run_everything()
    promises = surface.of_the_code()
    for name in stored.FIRST_RUNS:
        summary = json.loads(Path(name, "summary.json").read_text("utf-8"))
        promises |= {f"{name}/{each}" for each in surface.of_a_folder(Path(name), summary)}
    (HERE / f"{commit}.txt").write_text("".join(f"{p}\n" for p in sorted(promises)), "utf-8")
    with zipfile.ZipFile(HERE / f"{commit}.zip", "w", zipfile.ZIP_LZMA) as archive:
        for path in filter(Path.is_file, sorted(Path().rglob("*"))):
            is_whole_run = path.parts[0] in {*stored.FIRST_RUNS, *stored.INTERRUPTED}
            is_input = len(path.parts) == 1 or path.parts[0] == "data"
            if path.suffix not in stored.PICTURES and (
                is_whole_run or is_input or path.name in {"totals.csv", "weeks.csv"}
            ):
                content = path.read_bytes().replace(bytes(Path.cwd()), stored.ROOT.encode())
                archive.writestr(path.as_posix(), content)


if __name__ == "__main__":
    warnings.simplefilter("ignore", geo_dengue.GeoDengueWarning)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        record(sys.argv[1])
