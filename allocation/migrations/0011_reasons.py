from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("allocation", "0010_listings"),
    ]

    operations = [
        migrations.AddField(
            model_name="oddsrow",
            name="reasons",
            field=models.JSONField(
                help_text="The entry's size, home and contests, for its page. Odds solved by 0.1.0 have none.",
                null=True,
            ),
        ),
    ]
