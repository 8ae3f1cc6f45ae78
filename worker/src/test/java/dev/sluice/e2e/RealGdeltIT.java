package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.FeedServer;
import dev.sluice.testing.Project;
import dev.sluice.testing.RealData;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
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
      overHttp.sluice(RealData.runGdelt(server.url(), "2024-10-22", "2025-01-16")).exits(0);
    }
    assertThat(overHttp.tables()).isEqualTo(project.tables());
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
