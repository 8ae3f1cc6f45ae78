package dev.sluice.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Generated files of GDELT's other feeds: mentions, both knowledge graphs, and version 1 events.
 */
public final class GraphSample {
  public static final String V1_HEADER =
      "DATE\tNUMARTS\tCOUNTS\tTHEMES\tLOCATIONS\tPERSONS\tORGANIZATIONS\tTONE\tCAMEOEVENTIDS"
          + "\tSOURCES\tSOURCEURLS";

  private static final List<String> THEMES =
      List.of(
          "LEADER",
          "GENERAL_GOVERNMENT",
          "EDUCATION",
          "GENERAL_HEALTH",
          "ECON_TRADE",
          "PROTEST",
          "ENV_CLIMATECHANGE");
  private static final List<String> COUNT_TYPES =
      List.of("AFFECT", "ARREST", "PROTEST", "EVACUATION");
  private static final int ROWS = 200;

  /** The places of the three ADM2 codes in a 2.0 event, last first. Version 1 lacks them. */
  private static final int[] ADM2_CODES = {55, 47, 39};

  private GraphSample() {}

  /** Writes an hour of the 2.0 feeds and a day of the 1.0 feeds, and adds them to the listings. */
  static void write(Path root, Instant day) throws IOException {
    GdeltSite site = new GdeltSite(root);
    StringBuilder listing = new StringBuilder();
    for (int quarter = 0; quarter < 4; quarter++) {
      Instant interval = day.plus(15L * quarter, ChronoUnit.MINUTES);
      listing.append(
          site.publish(
              GdeltSite.stamp(interval) + ".mentions.CSV.zip", bytes(mentions(interval, ROWS))));
      listing.append(
          site.publish(
              GdeltSite.stamp(interval) + ".gkg.csv.zip", bytes(articles(interval, ROWS))));
    }
    Files.writeString(site.path("masterfilelist.txt"), listing, StandardOpenOption.APPEND);
    String date = GdeltSite.stamp(day).substring(0, 8);
    site.publishIn("events", date + ".export.CSV.zip", bytes(v1Events(day, ROWS)));
    site.publishIn(
        "gkg",
        date + ".gkg.csv.zip",
        (V1_HEADER + "\n" + GdeltSample.text(v1Graph(day, ROWS))).getBytes(UTF_8));
    site.publishIn("gkg", date + ".gkgcounts.csv.zip", bytes(v1Counts(day, ROWS)));
  }

  public static List<List<String>> mentions(Instant interval, int count) {
    String stamp = GdeltSite.stamp(interval);
    Random random = new Random(interval.getEpochSecond());
    return GdeltSample.rows(interval, count).stream()
        .map(event -> event.get(GdeltSample.ID))
        .map(
            id ->
                row(
                    id,
                    stamp,
                    stamp,
                    1,
                    outlet(random),
                    "https://news.example/generated/" + id,
                    1,
                    -1,
                    120,
                    140,
                    1,
                    10 + 10 * random.nextInt(10),
                    2400,
                    -1.5,
                    "",
                    ""))
        .toList();
  }

  /** Returns valid rows of 27 fields, which the caller may change. */
  public static List<List<String>> articles(Instant interval, int count) {
    String stamp = GdeltSite.stamp(interval);
    return rows(
        interval,
        count,
        (number, random) -> {
          List<String> row =
              row(
                  stamp + "-" + number,
                  stamp,
                  1,
                  outlet(random),
                  "https://news.example/generated/" + stamp + "/" + number,
                  "",
                  "",
                  themes(random),
                  "",
                  location(random),
                  "",
                  "generated person " + random.nextInt(50),
                  "",
                  "united nations",
                  "",
                  tone(random) + ",400");
          row.addAll(Collections.nCopies(11, ""));
          return row;
        });
  }

  /** Returns valid rows of 58 fields, which the caller may change. */
  public static List<List<String>> v1Events(Instant day, int count) {
    List<List<String>> rows = GdeltSample.rows(day, count);
    for (List<String> row : rows) {
      IntStream.of(ADM2_CODES).forEach(place -> row.subList(place, place + 1).clear());
      row.set(56, row.get(56).substring(0, 8));
    }
    return rows;
  }

  public static List<List<String>> v1Graph(Instant day, int count) {
    String date = GdeltSite.stamp(day).substring(0, 8);
    return rows(
        day,
        count,
        (number, random) ->
            row(
                date,
                2,
                "",
                themes(random),
                location(random),
                "generated person " + random.nextInt(50),
                "",
                tone(random),
                number + "," + (number + 1),
                outlet(random),
                "https://news.example/generated/a<UDIV>https://news.example/generated/b"));
  }

  public static List<List<String>> v1Counts(Instant day, int count) {
    String date = GdeltSite.stamp(day).substring(0, 8);
    return rows(
        day,
        count,
        (number, random) ->
            row(
                date,
                1,
                GdeltSample.pick(COUNT_TYPES, random),
                1 + random.nextInt(500),
                "people",
                location(random).replace('#', '\t'),
                "",
                outlet(random),
                "https://news.example/generated/" + number));
  }

  private static List<List<String>> rows(
      Instant seed, int count, BiFunction<Integer, Random, List<String>> maker) {
    Random random = new Random(seed.getEpochSecond());
    return IntStream.range(0, count)
        .mapToObj(number -> maker.apply(number, random))
        .collect(Collectors.toCollection(ArrayList::new));
  }

  private static List<String> row(Object... fields) {
    return Stream.of(fields).map(Object::toString).collect(Collectors.toCollection(ArrayList::new));
  }

  private static String outlet(Random random) {
    return "outlet" + (int) (20 * Math.pow(random.nextDouble(), 2)) + ".example";
  }

  private static String themes(Random random) {
    return Stream.generate(() -> GdeltSample.pick(THEMES, random) + ";")
        .limit(3)
        .distinct()
        .collect(joining());
  }

  private static String location(Random random) {
    GdeltCodes.Country country = GdeltSample.pick(GdeltCodes.COUNTRIES, random);
    return String.join(
        "#",
        row(
            1,
            country.name(),
            country.fips(),
            country.fips(),
            country.latitude(),
            country.longitude(),
            country.fips()));
  }

  private static String tone(Random random) {
    int positive = random.nextInt(6);
    int negative = random.nextInt(8);
    return String.join(
        ",", row(positive - negative, positive, negative, positive + negative, 20, 1));
  }

  private static byte[] bytes(List<List<String>> rows) {
    return GdeltSample.text(rows).getBytes(UTF_8);
  }
}
