"""Running R's rpart and Weka, for trees that come with their programs' own predictions."""

import shutil
import subprocess
from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest


@dataclass
class Printed:
    text: str
    #: For each probed row.
    classes: list[str]
    #: Shape (rows, classes), in the order of the table's target.
    probabilities: np.ndarray


def _run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", timeout=300)
    assert not done.returncode, done.stderr
    return done.stdout


def _rows(data, missing, quote):
    def cell(variable, value):
        if np.isnan(value):
            return missing
        return quote(variable.values[int(value)]) if variable.is_discrete else repr(float(value))

    rows = np.c_[data.X, data.Y]
    return [",".join(map(cell, data.domain.variables, row)) for row in rows]


@cache
def _has_rpart():
    command = ["Rscript", "-e", "library(rpart)"]
    return shutil.which("Rscript") and not subprocess.run(command, capture_output=True).returncode


def rpart(data, probe, folder, options="cp=0.002", printing="", formula="."):
    """R reads the columns under its own names, with categories in the table's order."""
    if not _has_rpart():
        pytest.skip("R with rpart is not installed; Debian has it as r-cran-rpart")
    variables, quote = data.domain.variables, '"{}"'.format
    lines = [",".join(quote(each.name) for each in variables)]
    lines += _rows(data, "NA", quote) + _rows(probe, "NA", quote)
    (folder / "rows.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    kinds = ",".join(quote("character" if each.is_discrete else "numeric") for each in variables)
    factors = [
        f"d[[{number}]] <- factor(d[[{number}]], c({','.join(map(quote, each.values))}))"
        for number, each in enumerate(variables, 1)
        if each.is_discrete
    ]
    script = [
        "library(rpart)",
        f"d <- read.csv('rows.csv', colClasses=c({kinds}))",
        *factors,
        f"own <- 1:{len(data)}",
        f"formula <- as.formula(paste(names(d)[ncol(d)], '~ {formula}'))",
        f"fit <- rpart(formula, d[own, ], xval=0, {options})",
        f"print(fit, {printing})".replace(", )", ")"),
        "writeLines(as.character(predict(fit, d[-own, ], type='class')), 'classes.txt')",
        "write.table(predict(fit, d[-own, ]), 'shares.txt', row.names=FALSE, col.names=FALSE)",
    ]
    (folder / "fit.R").write_text("\n".join(script) + "\n", encoding="utf-8")
    text = _run(["Rscript", "fit.R"], folder)
    classes = (folder / "classes.txt").read_text(encoding="utf-8").splitlines()
    return Printed(text, classes, np.loadtxt(folder / "shares.txt"))


def weka(folder, classifier, *arguments):
    if not shutil.which("weka"):
        pytest.skip("Weka is not installed; Debian has it as weka")
    return _run(["weka", "-c", f"weka.classifiers.{classifier}", "--", *arguments], folder)


def write_arff(data, path):
    quote = "'{}'".format
    lines = ["@relation rows"]
    for each in data.domain.variables:
        kind = f"{{{','.join(map(quote, each.values))}}}" if each.is_discrete else "numeric"
        lines.append(f"@attribute {quote(each.name)} {kind}")
    path.write_text("\n".join([*lines, "@data", *_rows(data, "?", quote), ""]), encoding="utf-8")


def j48(data, probe, folder, options=""):
    """Weka prints probabilities with three decimals."""
    write_arff(data, folder / "train.arff")
    write_arff(probe, folder / "probe.arff")
    text = weka(folder, "trees.J48", "-t", "train.arff", "-no-cv", "-d", "j48", *options.split())
    listing = weka(folder, "trees.J48", "-l", "j48", "-T", "probe.arff", "-p", "0", "-distribution")
    rows = [line.split()[-1].split(",") for line in listing.splitlines() if "*" in line]
    decided = [next(i for i, share in enumerate(row) if "*" in share) for row in rows]
    shares = np.array([[float(share.lstrip("*")) for share in row] for row in rows])
    return Printed(text, [data.domain.class_var.values[each] for each in decided], shares)
