"""Each publisher's layout, and tables as people type them. All values are invented."""

import gzip
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner

import geo_dengue
from geo_dengue import InputError
from geo_dengue.cli import main
from geo_dengue.language.notices import collecting
from geo_dengue.sources.tables import files
from geo_dengue.sources.tables.schema import LAYOUTS
from geo_dengue.sources.weather import daily_weather, read_weather

NAN = np.nan
# By layout: the kind, the file, and what its columns must hold.
PUBLISHED = {
    "BDMEP hourly": (
        "weather",
        "Nome: SERRA\nLatitude: -3.1\nLongitude: -60.0\n\nData Medicao;Hora Medicao;TEMPERATURA DA "
        "CPU DA ESTACAO(°C);TEMPERATURA DO AR - BULBO SECO, HORARIA(°C);UMIDADE REL. MIN. NA HORA "
        "ANT. (AUT)(%);UMIDADE RELATIVA DO AR, HORARIA(%);\n"
        "2023-03-09;0300;39;27,5;50;61;\n2023-03-09;0400;38;26;51;null;\n",
        {"time": ["2023-03-08 23:00", "2023-03-09 00:00"], "temperature_c": [27.5, 26]}
        | {"humidity_percent": [61, NAN]},
    ),
    "BDMEP": (
        "weather",
        "Nome: SERRA\n\nData Medicao;PRECIPITACAO TOTAL, DIARIO(mm);TEMPERATURA MAXIMA, DIARIA(°C);"
        "TEMPERATURA MEDIA COMPENSADA, DIARIA(°C);\n2023-03-09;,6;33;27,25;\n",
        {"rain_mm": [0.6], "temperature_c": [27.25]},
    ),
    "BDMEP before 2020": (
        "weather",
        "-----\nBDMEP - INMET\n-----\nEstacao;Data;Hora;Precipitacao;TempMaxima;Temp Comp Media;\n"
        "80001;09/03/2011;0000;;33;21.5;\n80001;09/03/2011;1200;7.25;;;\n"
        "80001;10/03/2011;0000;;31;22;\n",
        {"time": ["2011-03-09", "2011-03-10"], "rain_mm": [7.25, NAN], "temperature_c": [21.5, 22]},
    ),
    "BDMEP before 2020, three times a day": (
        "weather",
        "Estacao;Data;Hora;TempBulboSeco;TempBulboUmido;DirecaoVento;VelocidadeVento;\n"
        "80001;09/03/2011;1200;24;20;36;2;\n80001;09/03/2011;1800;29;21;5;3;\n",
        {"time": ["2011-03-09 09:00", "2011-03-09 15:00"], "temperature_c": [24, 29]},
    ),
    "INMET hourly": (
        "weather",
        "UF:;AC\nCODIGO (WMO):;A000\nData;Hora UTC;PRECIPITAÇÃO TOTAL, HORÁRIO (mm);VENTO, DIREÇÃO "
        "HORARIA (gr) (° (gr));\n2023/03/09;1500 UTC;-9999;210;\n2023/03/09;1600 UTC;,2;200;\n",
        {"time": ["2023-03-09 10:00", "2023-03-09 11:00"], "rain_mm": [NAN, 0.2]}
        | {"wind_direction_deg": [210, 200]},
    ),
    "INMET portal": (
        "weather",
        '"Data";"Hora (UTC)";"Temp. Ins. (C)";"Temp. Max. (C)";"Vel. Vento (m/s)";'
        '"Dir. Vento (m/s)"\n"09/03/2023";"1500";"28,1";"30";"1,5";"140"\n',
        {"temperature_c": [28.1], "wind_speed_ms": [1.5], "wind_direction_deg": [140]},
    ),
    "CEMADEN": (
        "weather",
        "municipio;codEstacao;uf;latitude;longitude;datahora;valorMedida\n"
        "VILA;1A;MT;-15,6;-56,1;2023-03-09 18:00:00.0;0,20;\n"
        "VILA;1A;MT;-15,6;-56,1;2023-03-09 18:10:00.0;3,00;\n",
        {"time": ["2023-03-09 14:00", "2023-03-09 14:10"], "rain_mm": [0.2, 3]},
    ),
    "Open-Meteo": (
        "weather",
        "latitude,longitude,utc_offset_seconds,timezone\n-8.0,-34.9,0,GMT\n\ntime,rain (inch),"
        "precipitation (inch),apparent_temperature (°F),temperature_2m (°F),wind_speed_10m (km/h)\n"
        "2023-03-09T02:00,0,0.1,90,77,9\n2023-03-09T03:00,0,2,91,86,27\n\n"
        "time,precipitation_sum (inch)\n2023-03-09,2.1\n",
        {"time": ["2023-03-08 23:00", "2023-03-09 00:00"], "rain_mm": [2.54, 50.8]}
        | {"temperature_c": [25, 30], "wind_speed_ms": [2.5, 7.5]},
    ),
    "NASA POWER": (
        "weather",
        "-BEGIN HEADER-\nDates: in LST\nPRECTOTCORR  Precipitation Corrected (mm/day)\n"
        "-END HEADER-\nYEAR,MO,DY,HR,T2M,PRECTOTCORR\n2023,3,9,0,21,48\n2023,3,9,1,-999,12\n",
        {"time": ["2023-03-09 00:00", "2023-03-09 01:00"], "rain_mm": [2, 0.5]}
        | {"temperature_c": [21, NAN]},
    ),
    "InfoDengue": (
        "cases",
        "data_iniSE,SE,casos_est,casos_est_min,casos,nivel,id,Rt,tempmin,tempmed\n"
        "2023-03-12,202311,90.5,70,31,4,120040120231119000,1.75,19,23\n",
        {"ibge_code": [1200401], "period": ["2023-W11"], "cases": [31], "rt": [1.75]}
        | {"estimated_cases": [90.5], "alert_level": [4]},
    ),
    "TabNet": (
        "cases",
        'Dengue - Notificações registradas no Sinan\nPeríodo:2019\n"Macrorregião/Município";'
        '"Em Branco";"Semana 03";"Total"\n"1201 Norte";1;1.030;1.031\n"... 120040 ALTO";1;1.000;'
        '1.001\n"... 120020 BAIXO";-;30;30\n"Total";1;1.030;1.031\n Fonte: Sinan\n',
        {"ibge_code": [1200401, 1200203], "period": ["2019-W03"] * 2, "cases": [1000, 30]},
    ),
    "CVE-SP": (
        "cases",
        "Casos em 2014\nDRS;GVE;Município;Março;;;Abril;;;Total\n;;;Notificados;Confirmados;;"
        "Notificados;Confirmados;;\n;;;;Autóctones;Importados;;Autóctones;Importados;\n"
        "A;B;350010 Vila;90;7;1;80;20;2;30\n",
        {"period": ["2014-03", "2014-04"], "cases": [8, 22]},
    ),
    "SINAN": (
        "cases",
        "NU_NOTIFIC;ID_AGRAVO;DT_NOTIFIC;DT_SIN_PRI;ID_MN_RESI;FEBRE;CLASSI_FIN\n"
        "7;A90;20/03/2023;09/03/2023;120040;1;11\n8;A90;21/03/2023;15/03/2023;120040;1;5\n"
        "9;A90;27/03/2023;20/03/2023;120040;2;8\n10;A92.0;27/03/2023;20/03/2023;120040;2;\n"
        "11;A90;27/03/2023;20/03/1987;120040;2;\n12;A90;27/03/2023;28/03/2023;120040;2;\n",
        {"period": ["2023-W10", "2023-W11", "2023-W12"], "cases": [1, 0, 1]},
    ),
    "MI-Aedes": (
        "traps",
        "ID;Data Inicio;Data Fim;Latitude;Longitude;total_mosquitos;Culex sp;Aedes aegypti\n"
        "5;05/03/2023;11/03/2023;-30,1;-51,2;12;8;4\n6;05/03/2023;11/03/2023;-30,2;-51,2;0;;\n",
        {"count": [4, NAN]},
    ),
    "Conta Ovos": (
        "traps",
        "counting_id,date,date_collect,eggs,latitude,longitude,ovitrap_id,week,year\n"
        "900,2023-03-06,2023-03-13,57,-22.5,-55.7,12B,10,2023\n",
        {"trap": ["12B"], "count": [57]},
    ),
}
TYPED = [
    ("weather", "dia;vento (km/h);chuva\n09/03/2023;54;3\n", {"wind_speed_ms": [15]}),
    ("weather", "date,temp,rh,precp\n2015-03-09,30,70,4.5\n", {"rain_mm": [4.5]}),
    ("weather", "date,temp,rain\n,°F,in\n2015-03-09,68,1\n", {"temperature_c": [20]}),
    ("weather", "date,temp,rain\n2015-03-09,68 °F,1 cm\n", {"rain_mm": [10]}),
    (
        "weather",
        "data_iniSE,casos_est,tempmin,umidmax,umidmed,tempmed\n2023-03-12,9,18,99,71,22\n",
        {"temperature_c": [22], "humidity_percent": [71]},
    ),
    (
        "weather",
        "date,rain\n" + "".join(f"3/{day}/2023,1\n" for day in (5, 6, 7)),
        {"time": ["2023-03-05", "2023-03-06", "2023-03-07"]},
    ),
    ("traps", "lat;lon;Culex;Aedes aegypti\n-9;-40;6;2\n", {"count": [2]}),
    ("traps", "lat;lon;palhetas com ovos;ovos\n-9;-40;1;73\n", {"count": [73]}),
    ("traps", "lat;lon;ovos\ngraus;graus;n\n-9;-40;73\n-9;-41;-\n", {"count": [73, NAN]}),
    ("traps", "lat;lon;situação;ovos\n-9;-40;ok;0\n-9;-41;Perdida;0\n", {"count": [0, NAN]}),
    ("traps", "lat;lon;espécie;contagem\n-9;-40;Culex;9\n-9;-40;Ae. aegypti;1\n", {"count": [1]}),
    (
        "cases",
        '"Município";"2021/Nov";"2022/Mar";"Total"\n"120040 Alto";4;2.100;2.104\n',
        {"period": ["2021-11", "2022-03"], "cases": [4, 2100]},
    ),
    (
        "cases",
        '"Semana epidem. 1º Sintomas(s)";"2021";"2022"\n"Semana 02";4;9\n"Semana 53";1;-\n',
        {"period": ["2021-W02", "2022-W02"], "cases": [4, 9]},
    ),
    (
        "cases",
        "ibge,municipio,data,casos\n1200401,Alto,2023-03-05,1\n,,2023-03-12,900\n"
        "1200203,Baixo,2023-03-05,2\n,,2023-03-12,70\n",
        {"ibge_code": [1200401] * 2 + [1200203] * 2, "cases": [1, 900, 2, 70]},
    ),
    ("cases", "SEM_NOT,SEM_PRI,casos\n202312,202310,6\n", {"period": ["2023-W10"]}),
    (
        "population",
        "codigo,municipio,uf,populacao\n,Alto,AC,52000\n1200203,Baixo,AC,900\n",
        {"population": [52000, 900]},
    ),
]


def inspected(text, name="table.csv", **options):
    Path(name).write_text(text, "utf-8")
    return geo_dengue.inspect(name, **options)


def check(table, expected):
    for name, values in expected.items():
        values = (
            list(pd.to_datetime(values)) if name == "time" else pytest.approx(values, nan_ok=True)
        )
        assert list(table[name]) == values


def test_every_layout_has_a_fixture():
    assert {layout.name for layout in LAYOUTS} == set(PUBLISHED)


@pytest.mark.parametrize("layout", PUBLISHED)
def test_a_publishers_layout_is_recognised_and_read(layout):
    kind, text, expected = PUBLISHED[layout]
    table = inspected(text)
    check(table, expected)
    (reading,) = table.attrs["tables"]
    assert (reading["kind"], reading["layout"]) == (kind, layout)
    assert "differ" not in reading["totals"]


@pytest.mark.parametrize(("kind", "text", "expected"), TYPED)
def test_a_typed_table_is_read_by_meaning_and_unit(kind, text, expected):
    check(inspected(text, kind=kind), expected)


@pytest.mark.parametrize(
    ("text", "message", "column", "expected"),
    [
        (
            "date,temp,air temperature\n2023-03-09,20,21\n",
            "could be 'temp' or 'air temperature'.*--column \"weather.temperature_c=temp\"",
            "weather.temperature_c=air temperature",
            {"temperature_c": [21]},
        ),
        (
            "date,temp\n2023-03-09,77\n2023-03-10,86\n",
            r"like 2 of its 2 values.*temperature_c=temp \(°F\)",
            "temperature_c=temp (°F)",
            {"temperature_c": [25, 30]},
        ),
        ("data,idade\n2023-03-09,41\n", "no column for cases.*idade", "onset=data", {"cases": [1]}),
        (
            "origem,destino,km\n1200401,1200203,88\n",
            "no column for flow",
            "km",
            {"flow": [88]},
        ),
    ],
)
def test_a_question_shows_the_option_that_settles_it(text, message, column, expected):
    with pytest.raises(InputError, match=message):
        inspected(text)
    check(inspected(text, column=column), expected)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("lat,lon,mosquitos,culex\n-9,-40,5,3\n", {}, "no column of Aedes aegypti"),
        ("date,rain\n2023-03-09,1\n", {"column": "rian_mm=rain"}, "Did you mean weather.rain_mm"),
        ("date,rain\n2023-03-09,1\n", {"column": "hour=h"}, "no column 'h'"),
        ('date,rain,note\n2023-03-09,1,"wet\n2023-03-10,2,\n', {}, "line 2 opens a quote"),
        ("date,rain,rain\n2023-03-09,1,2\n", {}, "two columns named 'rain'"),
    ],
)
def test_what_cannot_be_read_right_is_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        inspected(text, **options)


def test_inspect_tells_what_it_took_and_what_it_left():
    Path("t.csv").write_text(
        "data;chuva (cm);temp;temp. do solo\n09/03/2023;1;21;0\n10/03/2023;2;210;0\n;4;22;0\n"
        "11/03/2023;0;22;0\nTotal;9;;\nFonte: sítio\n"
    )
    report = CliRunner().invoke(main, ["inspect", "t.csv"]).stderr
    for part in (
        "rain_mm is from 'chuva (cm)' (cm)",
        "temperature_c is from 'temp' (°C, not stated)",
        "rows of totals: 1",
        "with no date, which were left out: 1 (lines 4)",
        "treated as gaps: 1 (the first is on line 3)",
        "prints a total of 9 where the values read add up to 3",
    ):
        assert part in report


def test_a_blank_town_that_is_no_merged_cell_is_reported_and_not_filled():
    with pytest.warns(geo_dengue.GeoDengueWarning, match=r"name no town.*1 \(lines 3\)"):
        table = inspected("ibge,se,casos\n1200401,202310,1\n,202310,50\n1200203,202310,2\n")
    assert table["cases"].sum() == 3
    assert table.attrs["tables"][0]["left_out"] == {"without_town": 1}


def test_a_gauge_that_reports_more_often_in_rain_still_gives_whole_days():
    times = pd.date_range("2023-03-09", periods=30, freq="h")
    times = times.union(pd.date_range("2023-03-09 03:00", periods=60, freq="10min"))
    pd.DataFrame({"time": times, "rain": 0.5}).to_csv("w.csv", index=False)
    daily = daily_weather(read_weather(Path("w.csv")), Path("w.csv"))
    np.testing.assert_array_equal(daily["rain_mm"], [0.5 * (24 + 50), NAN])


def test_open_meteos_json_has_its_units_and_time_zone():
    reply = {"latitude": -8.0, "longitude": -34.9, "utc_offset_seconds": 0}
    reply |= {"hourly_units": {"time": "iso8601", "temperature_2m": "°F"}}
    reply |= {"hourly": {"time": ["2023-03-09T12:00"], "temperature_2m": [77.0]}}
    check(
        inspected(json.dumps(reply), "r.json"),
        {"time": ["2023-03-09 09:00"], "temperature_c": [25]},
    )


def test_a_workbook_with_merged_headings_and_a_far_stray_cell():
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["Código", "Maio", None, "Total"])
    sheet.append([None, "Autóctones", "Importados"])
    sheet.append([120040, 11, 3, 14])
    sheet.merge_cells("B1:C1")
    sheet["XFD1048576"] = "x"  # the rectangle up to it has 17 billion cells
    book.save("cases_2012.xlsx")
    with collecting():
        table = geo_dengue.inspect("cases_2012.xlsx")
    check(table, {"period": ["2012-05"], "cases": [14]})
    assert table.attrs["tables"][0]["totals"] == {"agree": 1}


@pytest.mark.parametrize("parts", ["7;", ";7"])
def test_a_blank_part_of_a_month_does_not_lose_the_other(parts):
    headings = "Código;Maio;;Junho;\n;Autóctones;Importados;Autóctones;Importados\n"
    Path("cases_2012.csv").write_text(f"{headings}120040;{parts};1;2\n", "utf-8")
    with collecting():
        table = geo_dengue.inspect("cases_2012.csv")
    check(table, {"period": ["2012-05", "2012-06"], "cases": [7, 3]})


@pytest.mark.parametrize("suffix", ["csv.gz", "zip"])
def test_packed_tables_are_read_and_limited_by_their_unpacked_size(suffix, monkeypatch):
    def pack(text):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("dados/t.csv", text)
        content = packed.getvalue() if suffix == "zip" else gzip.compress(text.encode())
        Path(f"t.{suffix}").write_bytes(content)
        return f"t.{suffix}"

    monkeypatch.setattr(files, "MAX_BYTES", 1_000_000)
    check(geo_dengue.inspect(pack("date,rain\n2023-03-09,4\n")), {"rain_mm": [4]})
    with pytest.raises(InputError, match="holds over 1 MB"):
        geo_dengue.inspect(pack("date,rain\n" + "2023-03-09,4\n" * 100_000))
