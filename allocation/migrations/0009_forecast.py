import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("allocation", "0008_groups"),
    ]

    operations = [
        migrations.AddField(
            model_name="round",
            name="contact",
            field=models.CharField(blank=True, help_text="How students reach the office.", max_length=200),
        ),
        migrations.AddField(
            model_name="round",
            name="results_on",
            field=models.DateField(blank=True, help_text="When students can expect their results.", null=True),
        ),
        migrations.AddField(
            model_name="round",
            name="shows_forecast",
            field=models.BooleanField(default=False, help_text="Students see their rough chances while it is open."),
        ),
        migrations.CreateModel(
            name="Forecast",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("tried_at", models.DateTimeField(help_text="When a worker last started on it.", null=True)),
                ("as_of", models.DateTimeField(help_text="The moment that it describes.", null=True)),
                ("head", models.CharField(blank=True, help_text="Of the trail at that moment.", max_length=64)),
                ("demand", models.JSONField(default=dict, help_text="How contested each house is, by its name.")),
                (
                    "round",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="forecast", to="allocation.round"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ForecastRow",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("receipt", models.CharField(db_index=True, max_length=64)),
                (
                    "bands",
                    models.JSONField(
                        help_text="For each listed class, then for any other house, then for none of them."
                    ),
                ),
                (
                    "forecast",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="rows", to="allocation.forecast"
                    ),
                ),
            ],
        ),
    ]
