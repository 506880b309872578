"""`inspect` shows tables of each kind and format as they will be read."""

import io
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import geo_dengue
from geo_dengue import InputError
from geo_dengue.cli import main
from geo_dengue.scenarios.towns import load_network_scenario
from geo_dengue.sources.weather import daily_weather, read_weather
from toy_state import State, write_csv

STATE = State()
A, B, *_ = STATE.codes
HOURLY = (
    "UF:;AM\r\nDATA DE FUNDAÇÃO (YYYY-MM-DD):;2007-05-26\r\n"
    "DATA (YYYY-MM-DD);HORA (UTC);PRECIPITAÇÃO TOTAL, HORÁRIO (mm);TEMPERATURA MÁXIMA (°C);"
    "TEMPERATURA DO AR - BULBO SECO (°C);VENTO, DIREÇÃO (gr);VENTO, RAJADA MAXIMA (m/s);VENTO, "
    "VELOCIDADE (m/s);\r\n"
    "2018-01-02;03:00;,8;30;25,5;90;9;1,5;\r\n2018-01-02;04:00;-9999;30;;null;9;2;\r\n"
)


@pytest.fixture(autouse=True)
def _census():
    Path("data/raw/population").mkdir(parents=True)
    rows = zip(STATE.codes, STATE.names, STATE.people, strict=True)
    write_csv("data/raw/population/census.csv", [("code", "name", "population"), *rows])


def inspected(text, encoding="utf-8", name="table.csv"):
    Path(name).write_bytes(text.encode(encoding))
    outcome = CliRunner().invoke(main, ["inspect", name], catch_exceptions=False)
    assert outcome.exit_code == 0, outcome.stderr
    return outcome.stdout.splitlines()


@pytest.mark.parametrize(
    ("text", "periods"),
    [
        (
            'Dengue\nPeríodo:2019\n"Município";"Semana 01";"Semana 02";"Total"\n"125000 SAO '
            'JOAO";1.200;-;1.200\n"Total";1.200;-;1.200\n Fonte: Sinan\n',
            "2019-W01 2019-W02",
        ),
        ("Ano: 2019\nMunicípio;Jan;Fevereiro;Total\nSÃO JOÃO;1200;0;1200\n", "2019-01 2019-02"),
        ("municipio,2018,2019\nSao Joao,1200,0\n", "2018 2019"),
        (f"ano,mes,cod_ibge,casos\n2019,2,{A},0\n2019,1,{A},1200\n", "2019-01 2019-02"),
        ("date,town,cases\n2019-01-01,São João,1200\n2019-02-01,São João,0\n", "2019-01 2019-02"),
        ("Data;São João\n6 de jan. de 2019;1200\n13 de jan. de 2019;0\n", "2019-W02 2019-W03"),
        (
            f"ibge_code,name,period,cases\n{A},São João,2020-W53,1200\n{A},São João,2021-W01,0\n",
            "2020-W53 2021-W01",
        ),
    ],
)
@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_cases_by_week_month_or_year(text, periods, encoding):
    first, second = periods.split()
    expected = [
        "ibge_code,name,period,cases",
        f"{A},São João,{first},1200",
        f"{A},São João,{second},0",
    ]
    assert inspected(text, encoding) == expected


def test_hourly_weather_is_in_local_time_and_gaps_stay_gaps():
    assert inspected(HOURLY, "latin-1") == [
        "time,rain_mm,temperature_c,wind_speed_ms,wind_direction_deg",
        "2018-01-01 23:00:00,0.8,25.5,1.5,90",
        "2018-01-02 00:00:00,,,2,",
    ]


def test_a_day_with_few_hours_is_a_gap_and_not_a_dry_day():
    hours = pd.date_range("2020-01-01", periods=30, freq="h")
    pd.DataFrame({"time": hours, "rain_mm": 0.5, "temp": 20}).to_csv("w.csv", index=False)
    daily = daily_weather(read_weather(Path("w.csv")), Path("w.csv"))
    np.testing.assert_array_equal(daily, [[12, 20], [np.nan, np.nan]])


def test_traps_and_larval_indices_are_told_apart_and_read():
    traps = inspected("Ovitrampa;Lat;Long;Data;Nº de ovos\nA1;-22,97;-43,18;05/02/2024;31\n")
    assert traps == ["trap,latitude,longitude,date,count", "A1,-22.97,-43.18,2024-02-05,31"]
    larvae = inspected("Município;Estrato;IIP (%);IB\nSão João;Centro;3,9%;4,5\nTotal;;3,9%;4,5\n")
    assert larvae[1:] == [f"{A},São João,Centro,3.9,4.5"]


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "dbf", "json"])
def test_each_format_gives_the_same_table(suffix):
    table = pd.DataFrame({"cod_mun": [A // 10, B // 10], "pop": [1234, 56789]})
    path = f"t.{suffix}"
    writers = {
        "xlsx": lambda: table.to_excel(path, startrow=2, index=False),
        "parquet": lambda: table.to_parquet(path),
        "dbf": lambda: gpd.GeoDataFrame(
            table, geometry=gpd.points_from_xy([0, 1], [0, 1]), crs=4326
        ).to_file("t.shp"),
        "json": lambda: table.to_json(path, orient="records"),
    }
    writers[suffix]()
    assert geo_dengue.inspect(path).to_numpy().tolist() == [
        [A, "São João", 1234],
        [B, "Mogi d'Água", 56789],
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("week,cases_a,cases_b\n202001,1,2\n", "--column"),
        ("municipio;Semana 01;Semana 02\nSão João;1;2\n", "the year of 'Semana 01'"),
        ("date,rain\n2020-01-01,1\n2020-01-01,2\n", "there twice"),
        ("date,rain\n2020-02-30,1\n", "line 2.*not a date"),
        ("a,b\n1,2\n", "no row of headings"),
    ],
)
def test_an_ambiguous_table_names_its_cause(text, message):
    Path("t.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        geo_dengue.inspect("t.csv")


def test_every_real_file_adds_up(real_data, monkeypatch):
    Path("data/raw/population/census.csv").unlink()
    monkeypatch.setenv("GEO_DENGUE_DATA", str(real_data))
    assert any(real_data.glob("weather/*"))
    for path in real_data.glob("weather/*"):
        skip = 8 if path.name.startswith("INMET") else 10
        plain = pd.read_csv(
            path, sep=";", skiprows=skip, encoding="latin-1", decimal="," if skip == 8 else "."
        )
        rain = plain.filter(like="PRECIP").iloc[:, 0]
        ours = geo_dengue.inspect(path)
        assert (len(ours), ours["rain_mm"].count()) == (len(plain), rain.count())
        assert ours["rain_mm"].sum() == pytest.approx(rain.sum())
        assert 15 < ours["temperature_c"].mean() < 28
    for path in real_data.glob("cases/*_[0-9]??????.csv"):
        ours = geo_dengue.inspect(path, column="cases_probable_sinan")
        assert ours["cases"].sum() == pd.read_csv(path)["cases_probable_sinan"].sum()
        assert set(ours["ibge_code"]) == {int(path.stem[-7:])}

    folder = real_data / "as-downloaded"
    lines = (folder / "tabnet_dengue_2017.csv").read_text("latin-1").splitlines()
    tabnet = pd.read_csv(io.StringIO("\n".join(lines[3:360])), sep=";", na_values="-")
    cve = folder / "cve_sp_dengue_2023.csv"
    infodengue = folder / "infodengue_saopaulo.csv"
    state = real_data / "cases/sp_weekly_2015-2024.csv"
    expected = {
        folder / "tabnet_dengue_2017.csv": tabnet.filter(like="Semana").iloc[:, :52].sum().sum(),
        cve: pd.read_csv(cve, thousands=".").iloc[:, -1].sum(),
        infodengue: pd.read_csv(infodengue)["casos"].sum(),
        state: pd.read_csv(state).iloc[:, 2:].sum().sum(),
    }
    for path, total in expected.items():
        ours = geo_dengue.inspect(path)
        assert ours["cases"].sum() == total
        assert ours["ibge_code"].between(3_500_000, 3_599_999).fillna(False).all()
    assert geo_dengue.inspect(folder / "estimativa_dou_2021.xls")["population"].sum() == 213_317_639
    assert len(geo_dengue.inspect(folder / "sp_municipalities_invalid_rings.json")) == 645


def test_a_scenario_pasted_from_a_word_processor_is_read():
    Path("s.toml").write_text(
        "```toml\ntitle\xa0= “São João”\n[model]\nform = “Published”\n```\n", "utf-8"
    )
    scenario = load_network_scenario("s.toml", {})
    assert (scenario.title, scenario.model.form) == ("São João", "published")
