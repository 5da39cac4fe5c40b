"""Triggers that make the audit trail, the commitment and the drawn result append-only.

SQLite rebuilds a table to alter it, which drops its triggers: a later migration that alters one of these
tables must run `unguard` before and `guard` after.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

TABLES = [
    f"allocation_{name}"
    for name in ("auditentry", "commitment", "ceremonyentry", "randomvalue", "draw", "placement", "correction")
]


def guarding_sql(vendor: str) -> list[str]:
    if vendor == "sqlite":
        return [
            f"CREATE TRIGGER {table}_no_{event} BEFORE {event} ON {table} "
            f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
            for table in TABLES
            for event in ("update", "delete")
        ]
    return [
        "CREATE FUNCTION roomdraw_refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        "RAISE integrity_constraint_violation USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END $$",
        *(
            f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION roomdraw_refuse_change()"
            for table in TABLES
        ),
    ]


def unguarding_sql(vendor: str) -> list[str]:
    if vendor == "sqlite":
        return [f"DROP TRIGGER {table}_no_{event}" for table in TABLES for event in ("update", "delete")]
    return ["DROP FUNCTION roomdraw_refuse_change() CASCADE"]


def guard(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    for statement in guarding_sql(editor.connection.vendor):
        editor.execute(statement)


def unguard(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    for statement in unguarding_sql(editor.connection.vendor):
        editor.execute(statement)


class Migration(migrations.Migration):
    dependencies = [("allocation", "0001_initial")]
    operations = [migrations.RunPython(guard, unguard)]
