"""Has live Spark fit, save and run many small pipelines, all in one session.

    python test/recorders/spark_pipelines.py FOLDER [WORD...]            writes FOLDER/NAME/{model/,case.json}
    python test/recorders/spark_pipelines.py CASES.tar.gz [WORD...]      packs the same, less Spark's checksum files

The cases are the `cases()` of each module in MODULES, by name: see pipeline_case.py. With words, only the cases that
have one of them in their name are run. A case.json has the table `apply`, and then either Spark's `error`, or the
surviving `rows`, every added or changed column in `expect`, and the metadata of those in `mlAttr`. For a model that we
must not load, it has only `refuse`.
"""

import importlib
import json
import sys
import tarfile
import tempfile
from pathlib import Path

from pyspark.ml import Pipeline
from spark_cases import ROW_NUMBER, cells_of, start_spark, to_frame

MODULES = [
    "feature_cases",
    "model_cases",
    "sparkr_cases",
]


def ml_attr_of(field):
    """Spark 3.5's GBTRegressionModel wrongly gives its prediction the features' metadata. That is left out."""
    attribute = field.metadata.get("ml_attr")
    return None if field.dataType.typeName() == "double" and "num_attrs" in (attribute or {}) else attribute


def record(spark, case, folder):
    estimator = Pipeline(stages=case.stages) if isinstance(case.stages, list) else case.stages
    model = estimator.fit(to_frame(spark, case.fit).cache())
    model.write().overwrite().save(str(folder / "model"))
    if case.refuse:
        return {"refuse": case.refuse}
    frame = to_frame(spark, case.apply, numbered=True)
    try:
        table = model.transform(frame)
        rows = table.collect()
    except Exception as error:
        if not case.error:
            raise
        return {"apply": case.apply, "error": case.error, "spark": str(error)[:200]}
    assert not case.error, f"Spark accepts {folder.name}"
    fields = [field for field in table.schema if field.name not in frame.columns or field.name in case.changed]
    return {
        "apply": case.apply,
        "rows": [row[ROW_NUMBER] for row in rows],
        "expect": {field.name: [cells_of(row[field.name]) for row in rows] for field in fields},
        "mlAttr": {field.name: ml_attr_of(field) for field in fields},
    }


def record_all(root, words):
    spark = start_spark()
    # Compiling a query takes longer than running it on so few rows.
    spark.conf.set("spark.sql.codegen.wholeStage", "false")
    spark.conf.set("spark.sql.adaptive.enabled", "false")
    failures = []
    for module in MODULES:
        for name, case in importlib.import_module(module).cases().items():
            if words and not any(word in name for word in words):
                continue
            try:
                text = json.dumps(record(spark, case, root / name), ensure_ascii=False)
                (root / name / "case.json").write_text(text, encoding="utf-8")
            except Exception as error:
                failures.append(f"{name}: {str(error)[:1000]}")
    if failures:
        sys.exit("\n\n".join(failures))


def pack(root, path):
    with tarfile.open(path, "w:gz") as archive:
        for file in sorted(root.rglob("*")):
            if file.is_file() and file.suffix != ".crc" and file.name != "_SUCCESS":
                archive.add(file, file.relative_to(root).as_posix())


if __name__ == "__main__":
    target, words = Path(sys.argv[1]).resolve(), sys.argv[2:]
    if target.name.endswith(".tar.gz"):
        with tempfile.TemporaryDirectory() as scratch:
            record_all(Path(scratch), words)
            pack(Path(scratch), target)
    else:
        record_all(target, words)
