package dev.sluice.demo;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** A small vocabulary for generated events, and the lookup files that describe it. */
public final class GdeltCodes {
  record Country(
      String fips, String cameo, String name, String city, double latitude, double longitude) {}

  record Action(String code, String label, int quadClass, double goldstein) {}

  record ActorType(String code, String label) {}

  /** The commonest come first, in each list. */
  static final List<Country> COUNTRIES =
      List.of(
          new Country("US", "USA", "United States", "Washington", 38.8951, -77.0364),
          new Country("UK", "GBR", "United Kingdom", "London", 51.5, -0.1167),
          new Country("IN", "IND", "India", "Delhi", 28.6667, 77.2167),
          new Country("CH", "CHN", "China", "Beijing", 39.9289, 116.388),
          new Country("NI", "NGA", "Nigeria", "Lagos", 6.4531, 3.3958),
          new Country("GM", "DEU", "Germany", "Berlin", 52.5167, 13.4),
          new Country("FR", "FRA", "France", "Paris", 48.8667, 2.3333),
          new Country("BR", "BRA", "Brazil", "São Paulo", -23.5333, -46.6167),
          new Country("JA", "JPN", "Japan", "Tokyo", 35.685, 139.751),
          new Country("AS", "AUS", "Australia", "Sydney", -33.8833, 151.217));

  static final List<Action> ACTIONS =
      List.of(
          new Action("010", "Make statement", 1, 0),
          new Action("042", "Make a visit", 1, 1.9),
          new Action("043", "Host a visit", 1, 2.8),
          new Action("051", "Praise or endorse", 1, 3.4),
          new Action("071", "Provide economic aid", 2, 7.4),
          new Action("111", "Criticize or denounce", 3, -2),
          new Action("141", "Demonstrate or rally", 3, -6.5),
          new Action("173", "Arrest or detain", 4, -5),
          new Action("106", "Demand withdrawal", 3, -5));

  static final List<ActorType> ACTOR_TYPES =
      List.of(
          new ActorType("GOV", "Government"),
          new ActorType("BUS", "Business"),
          new ActorType("COP", "Police forces"),
          new ActorType("EDU", "Education"),
          new ActorType("MED", "Media"),
          new ActorType("UIS", "Unidentified State Actor"));

  private static final String HEADER = "CODE\tLABEL";

  private GdeltCodes() {}

  /**
   * The files have the faults of the real ones: CRLF, a repeated key, and two codes on one line.
   */
  public static void writeLookups(Path folder) throws IOException {
    Files.createDirectories(folder);
    List<Action> listed = ACTIONS.subList(0, ACTIONS.size() - 1);
    List<String> events =
        new ArrayList<>(lines(listed, action -> action.code() + "\t" + action.label()));
    events.add("1056\tDemand de-escalation106:[-5.0] Demand withdrawal");
    events.addAll(
        List.of(
            "01\tMAKE PUBLIC STATEMENT",
            "04\tCONSULT",
            "05\tCOOPERATE",
            "07\tPROVIDE AID",
            "10\tDEMAND",
            "11\tDISAPPROVE",
            "14\tPROTEST",
            "17\tCOERCE"));
    List<String> types =
        new ArrayList<>(lines(ACTOR_TYPES, type -> type.code() + "\t" + type.label() + " "));
    types.add(types.get(types.size() - 1));
    write(folder.resolve("CAMEO.eventcodes.txt"), events);
    write(
        folder.resolve("CAMEO.goldsteinscale.txt"),
        lines(listed, action -> action.code() + "\t" + action.goldstein()));
    write(folder.resolve("CAMEO.type.txt"), types);
    write(
        folder.resolve("CAMEO.country.txt"),
        lines(COUNTRIES, country -> country.cameo() + "\t" + country.name()));
    write(folder.resolve("CAMEO.knowngroup.txt"), List.of(HEADER, "UNO\tUnited Nations"));
    write(folder.resolve("CAMEO.ethnic.txt"), List.of(HEADER, "yor\tYoruba"));
    write(folder.resolve("CAMEO.religion.txt"), List.of(HEADER, "BUD\tBuddhism"));
    write(
        folder.resolve("FIPS.country.txt"),
        COUNTRIES.stream().map(country -> country.fips() + "\t" + country.name()).toList());
  }

  private static <T> List<String> lines(List<T> items, Function<T, String> line) {
    return Stream.concat(Stream.of(HEADER), items.stream().map(line)).toList();
  }

  private static void write(Path file, List<String> lines) throws IOException {
    Files.writeString(file, String.join("\r\n", lines) + "\r\n");
  }
}
