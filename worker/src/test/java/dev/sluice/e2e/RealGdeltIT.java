package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.FeedServer;
import dev.sluice.testing.Project;
import dev.sluice.testing.RealData;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** GDELT's own files give the values that were counted from them independently. */
class RealGdeltIT {
  @TempDir Path temp;

  @Test
  void givesTheRightValuesFromAFolderAndOverHttp() throws IOException {
    Path gdelt = RealData.path("gdelt");
    Project project = new Project(temp.resolve("folder"));

    assertThat(project.sluice(RealData.runGdelt(gdelt, "2024-10-22", "2025-01-16")).exits(0).out())
        .contains(
            "77 done, 8,179 absent upstream", "107,871 read = 107,871 published + 0 quarantined");

    assertThat(
            project.value(
                """
                select count(*), sum(num_mentions), count_if(event_code = '106'), count_if(actor1_type1_code = 'UIS'),
                  count_if(actor1_type1_code is not null and actor2_type1_code is not null)
                from silver.gdelt_events\
                """))
        .isEqualTo("107871|505738|7|60|13277");
    assertThat(
            project.value(
                """
                select count(*), sum(num_mentions), sum(num_sources), sum(num_articles), count_if(event_date < '2025-01-15'), count_if(event_root_code = '01')
                from silver.gdelt_events where added_at >= '2025-01-15'\
                """))
        .isEqualTo("12175|56157|12650|55352|294|1703");
    assertThat(
            project.rows(
                """
                select country, sum(num_events) from gold.gdelt_country_daily join datamart.dim_countries using (country_code)
                where added_date = '2025-01-15' group by 1 order by 2 desc limit 2\
                """))
        .containsExactly("United States|2727", "United Kingdom|926");
    assertThat(
            project.rows(
                "select sum(num_events) from gold.gdelt_country_daily where added_date ="
                    + " '2025-01-15' and country_code in ('IN', 'CH') group by country_code order"
                    + " by 1"))
        .containsExactly("476", "583");
    for (String table :
        List.of(
            "fact_events_event_code", "fact_events_actor_type", "top_countries", "top_places")) {
      assertThat(project.value("select sum(num_events), sum(num_mentions) from datamart." + table))
          .as(table)
          .isEqualTo("107871|505738");
    }
    assertThat(
            project.value(
                "select event_label, sum(num_events) from datamart.fact_events_event_code where"
                    + " event_code = '106' group by 1"))
        .isEqualTo("Demand withdrawal|7");
    assertThat(
            project.value(
                "select event_label from datamart.dim_event_codes where event_code = '1056'"))
        .isEqualTo("Demand de-escalation of military engagement");
    assertThat(
            project.value(
                "select actor1_type_label, sum(num_events) from datamart.fact_events_actor_type"
                    + " where actor1_type_code = 'UIS' group by 1"))
        .isEqualTo("Unidentified State Actor|60");
    assertThat(project.value("describe datamart.gdelt_events_secure"))
        .contains("event_id")
        .doesNotContain("url");

    Project overHttp = new Project(temp.resolve("http"));
    try (FeedServer server = new FeedServer(gdelt)) {
      overHttp.sluice(RealData.runGdelt(server.url(), "2025-01-15", "2025-01-16")).exits(0);
    }
    String day =
        "select * from silver.gdelt_events where added_at >= '2025-01-15' order by event_id";
    assertThat(overHttp.rows(day)).hasSize(12_175).isEqualTo(project.rows(day));
  }

  @Test
  void mentionsAndBothGraphsAndVersionOneGiveTheirValues() {
    Path gdelt = RealData.path("gdelt");
    Project project = new Project(temp);
    Map<String, String> times =
        Map.of(
            "gdelt_mentions",
            "2015-02-18T23:00",
            "gdelt_v1_events",
            "2013-04-01T00:00",
            "gdelt_v1_gkg",
            "2014-02-09T00:00");
    times.forEach(
        (pipeline, time) ->
            project
                .sluice(
                    "run",
                    pipeline,
                    "--from",
                    time,
                    "--to",
                    time.replace(":00", ":15"),
                    "--var",
                    "base_url=" + gdelt)
                .exits(0));

    assertThat(
            project.value("select count(*), count(distinct event_id) from silver.gdelt_mentions"))
        .isEqualTo("8462|5581");
    assertThat(
            project.value(
                "select count(*), count_if(actor2_code like ' %') from silver.gdelt_v1_events"))
        .isEqualTo("14346|0");
    assertThat(project.value("select count(*) from silver.gdelt_v1_gkg_counts")).isEqualTo("5769");
    assertThat(
            project.value(
                "select count_type, number, geo_lat, len(event_ids) from silver.gdelt_v1_gkg_counts"
                    + " where raw_line = 3"))
        .isEqualTo("AFFECT|900000|8.0|5");

    Map.of(
            "gdelt_gkg",
            "v2-gkg.tsv",
            "gdelt_v1_gkg",
            "v1-gkg.tsv",
            "gdelt_v1_events",
            "v1-events-57-and-58-columns.tsv")
        .forEach(
            (pipeline, file) ->
                project
                    .sluice(
                        "import",
                        pipeline,
                        RealData.path("gdelt-excerpts/" + file).toString(),
                        "--at",
                        "2020-07-05")
                    .exits(0));

    assertThat(
            project.rows(
                "select table_name, sum(records_read), sum(published) from audit.row_counts group"
                    + " by 1 order by 1"))
        .containsExactly(
            "silver.gdelt_gkg|100|100",
            "silver.gdelt_mentions|8462|8462",
            "silver.gdelt_v1_events|14446|14446",
            "silver.gdelt_v1_gkg|95|95",
            "silver.gdelt_v1_gkg_counts|5769|5769");
    assertThat(
            project.value(
                "select count(*) - count(source_url), count(source_url) from silver.gdelt_v1_events"
                    + " where interval_start = '2020-07-05'"))
        .isEqualTo("40|60");
    assertThat(
            project.value(
                "select themes[1:2], persons[1], organizations, location_names[1],"
                    + " location_lats[1], round(tone, 2), word_count from silver.gdelt_gkg where"
                    + " raw_line = 1"))
        .isEqualTo(
            "[TERROR, REBELS]|petro poroshenko|[gazprom]|Budapest, Budapest,"
                + " Hungary|47.5|-5.35|693");
    assertThat(
            project.value(
                "select sum(len(location_names)), sum(len(location_longs)) from silver.gdelt_gkg"))
        .isEqualTo("378|378");
    assertThat(project.value("select sum(num_articles) from gold.gdelt_theme_daily"))
        .isEqualTo(project.value("select sum(len(list_distinct(themes))) from silver.gdelt_gkg"));
  }

  @Test
  void loadsTheTranslatedStream() {
    Path gdelt = RealData.path("gdelt");
    Project project = new Project(temp);

    project
        .sluice(
            RealData.runGdelt(gdelt, "2015-02-18T23:00", "2015-02-18T23:15"),
            "--var",
            "translation=true")
        .exits(0);
    project
        .sluice(
            RealData.runGdelt(gdelt, "2026-06-17T17:15", "2026-06-17T17:30"),
            "--var",
            "translation=true")
        .exits(0);

    assertThat(
            project.rows(
                "select count(*) from gold.gdelt_events where is_translated group by added_date"
                    + " order by added_date"))
        .containsExactly("798", "757");
  }
}
