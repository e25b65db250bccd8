"""The SQL decides as the model does, in each database that it is written for."""

import json

import duckdb

from .running import in_database, sql_type


def test_duckdb(every_trial):
    with duckdb.connect() as cursor:
        for trial in every_trial:
            trial.assert_agrees(in_database(cursor, trial))


def test_postgresql(postgresql, every_trial):
    for trial in every_trial:
        trial.assert_agrees(in_database(postgresql, trial, mark="%s"))


def test_mariadb(mariadb, every_trial):
    for trial in every_trial:
        trial.assert_agrees(in_database(mariadb, trial, "mysql", "%s", "DATETIME"))


def test_spark(spark, every_trial, tmp_path):
    kinds = {"VARCHAR(100)": "STRING", "DOUBLE PRECISION": "DOUBLE", "TIME": "STRING"}
    for place, trial in enumerate(every_trial):
        variables, path = trial.probe.domain.attributes, tmp_path / f"{place}.json"
        types = [kinds.get(kind := sql_type(each, "TIMESTAMP_NTZ"), kind) for each in variables]
        rows = ({f"c{n}": v for n, v in enumerate(row.values())} for row in trial.rows)
        path.write_text("\n".join(json.dumps(row, default=_iso) for row in rows))
        table = spark.read.json(str(path), ", ".join(f"c{n} {t}" for n, t in enumerate(types)))
        table.toDF(*(each.name for each in variables)).createOrReplaceTempView("cases")
        found = spark.sql(trial.content(".sql", "spark").decode()).collect()
        trial.assert_agrees([row[-2:] for row in found])


def _iso(value):
    return value.isoformat()
