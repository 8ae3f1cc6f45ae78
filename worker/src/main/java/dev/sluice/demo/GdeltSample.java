package dev.sluice.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.sluice.workflow.Window;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Generated GDELT 2.0 events. An interval's rows depend on its time alone. */
public final class GdeltSample {
  /** Places of fields in a row, counted from 0. */
  public static final int ID = 0;

  public static final int DATE = 1;
  public static final int GOLDSTEIN = 30;
  public static final int MENTIONS = 31;
  public static final int ACTION_LATITUDE = 56;

  private static final Duration INTERVAL = Duration.ofMinutes(15);
  private static final int MOST_ROWS = 100_000;
  private static final int MISSING_FILE = 50;
  private static final int FAULT_EVERY = 30;

  private GdeltSample() {}

  /** Writes a site with lookups, a few bad rows and one missing file. */
  public static void write(Path root, Window window) throws IOException {
    GdeltSite site = new GdeltSite(root);
    StringBuilder listing = new StringBuilder();
    int number = 0;
    for (Instant interval = window.from();
        window.contains(interval);
        interval = interval.plus(INTERVAL)) {
      if (++number == MISSING_FILE) {
        continue;
      }
      double busyness =
          1 - 0.4 * Math.cos(2 * Math.PI * (interval.atOffset(ZoneOffset.UTC).getHour() - 3) / 24);
      List<List<String>> rows = rows(interval, (int) (120 * busyness));
      if (number % FAULT_EVERY == 0) {
        spoil(rows, number / FAULT_EVERY);
      }
      listing.append(site.publish(GdeltSite.eventsFile(interval), text(rows).getBytes(UTF_8)));
    }
    Files.writeString(site.path("masterfilelist.txt"), listing);
    GdeltCodes.writeLookups(root.resolve("lookups"));
  }

  private static void spoil(List<List<String>> rows, int fault) {
    List<String> row = rows.get(7);
    switch (fault % 5) {
      case 0 -> row.subList(40, row.size()).clear();
      case 1 -> row.set(MENTIONS, "many");
      case 2 -> row.set(GOLDSTEIN, "99.0");
      case 3 -> row.set(ACTION_LATITUDE, "42#.5");
      default -> rows.add(row);
    }
  }

  public static String text(List<List<String>> rows) {
    return rows.stream().map(row -> String.join("\t", row) + "\n").collect(joining());
  }

  /** Returns valid rows of 61 fields, which the caller may change. */
  public static List<List<String>> rows(Instant interval, int count) {
    Random random = new Random(interval.getEpochSecond());
    long firstId = interval.getEpochSecond() / INTERVAL.toSeconds() * MOST_ROWS;
    List<List<String>> rows = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      rows.add(row(firstId + i, interval, random));
    }
    return rows;
  }

  private static List<String> row(long id, Instant interval, Random random) {
    LocalDate day =
        LocalDate.ofInstant(interval, ZoneOffset.UTC).minusDays(random.nextInt(40) == 0 ? 7 : 0);
    String date = DateTimeFormatter.BASIC_ISO_DATE.format(day);
    double fraction =
        day.getYear() + ((day.getMonthValue() - 1) * 30 + day.getDayOfMonth()) / 365.0;
    GdeltCodes.Country country = pick(GdeltCodes.COUNTRIES, random);
    GdeltCodes.Country other = random.nextInt(3) == 0 ? null : pick(GdeltCodes.COUNTRIES, random);
    GdeltCodes.Action action = pick(GdeltCodes.ACTIONS, random);
    int mentions =
        (1 + random.nextInt(10)) * (random.nextInt(100) == 0 ? 2 + random.nextInt(20) : 1);
    List<Object> fields =
        new ArrayList<>(List.of(id, date, date.substring(0, 6), day.getYear(), decimals(fraction)));
    fields.addAll(actor(country, random));
    fields.addAll(actor(other, random));
    fields.addAll(
        List.of(
            random.nextInt(2),
            action.code(),
            action.code(),
            action.code().substring(0, 2),
            action.quadClass(),
            action.goldstein()));
    fields.addAll(
        List.of(
            mentions,
            1 + mentions / 6,
            mentions,
            decimals(action.goldstein() / 2 - 2 + 3 * random.nextGaussian())));
    fields.addAll(place(country));
    fields.addAll(place(other));
    fields.addAll(place(random.nextInt(35) == 0 ? null : country));
    fields.addAll(List.of(GdeltSite.stamp(interval), "https://news.example/generated/" + id));
    return fields.stream().map(Object::toString).collect(Collectors.toCollection(ArrayList::new));
  }

  private static List<String> actor(GdeltCodes.@Nullable Country country, Random random) {
    if (country == null) {
      return Collections.nCopies(10, "");
    }
    String type = random.nextBoolean() ? pick(GdeltCodes.ACTOR_TYPES, random).code() : "";
    return List.of(
        country.cameo() + type,
        country.name().toUpperCase(Locale.ROOT),
        country.cameo(),
        "",
        "",
        "",
        "",
        type,
        "",
        "");
  }

  private static List<Object> place(GdeltCodes.@Nullable Country country) {
    return country == null
        ? List.of(0, "", "", "", "", "", "", "")
        : List.of(
            4,
            country.city() + ", " + country.name(),
            country.fips(),
            country.fips() + "01",
            "",
            country.latitude(),
            country.longitude(),
            country.fips() + "1");
  }

  /** Favours the first items. */
  static <T> T pick(List<T> items, Random random) {
    return items.get((int) (items.size() * Math.pow(random.nextDouble(), 2)));
  }

  private static String decimals(double value) {
    return String.valueOf(Math.round(value * 10_000) / 10_000.0);
  }
}
