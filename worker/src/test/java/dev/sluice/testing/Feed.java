package dev.sluice.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.sluice.demo.GdeltCodes;
import dev.sluice.demo.GdeltSample;
import dev.sluice.demo.GdeltSite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A generated GDELT site that a test fills, file by file. */
public final class Feed {
  public static final Instant DAY = Instant.parse("2025-01-15T00:00:00Z");

  public final Path root;
  private final GdeltSite site;
  private final Map<String, String> listing = new TreeMap<>();

  public Feed(Path root) throws IOException {
    this.root = root;
    this.site = new GdeltSite(root);
    GdeltCodes.writeLookups(root.resolve("lookups"));
  }

  /** Returns the start of the nth interval from {@link #DAY}. */
  public static Instant slot(int n) {
    return DAY.plus(15L * n, ChronoUnit.MINUTES);
  }

  public static String name(int slot) {
    return GdeltSite.eventsFile(slot(slot));
  }

  public static List<List<String>> rows(int slot, int count) {
    return GdeltSample.rows(slot(slot), count);
  }

  /** Returns the command that runs the slots from {@code from} up to, not including, {@code to}. */
  public static List<String> run(Object baseUrl, int from, int to) {
    return List.of(
        "run",
        "gdelt",
        "--from",
        slot(from).toString(),
        "--to",
        slot(to).toString(),
        "--var",
        "base_url=" + baseUrl,
        "--var",
        "lookups_url=" + baseUrl + "/lookups");
  }

  public List<String> run(int from, int to) {
    return run(root, from, to);
  }

  public void put(int slot, List<List<String>> rows) throws IOException {
    put(name(slot), GdeltSample.text(rows).getBytes(UTF_8));
  }

  public void put(String name, byte[] content) throws IOException {
    list(name, site.publish(name, content));
  }

  /** Puts these very bytes on the site, and lists them as {@code listed}. */
  public void putBytes(String name, byte[] served, byte[] listed) throws IOException {
    Files.write(site.path(name), served);
    list(name, GdeltSite.listingLine(name, listed));
  }

  public Path file(String name) throws IOException {
    return site.path(name);
  }

  private void list(String name, String line) throws IOException {
    listing.put(name, line);
    boolean translated = name.contains("translation");
    Files.writeString(
        site.path(translated ? "masterfilelist-translation.txt" : "masterfilelist.txt"),
        listing.values().stream()
            .filter(entry -> entry.contains("translation") == translated)
            .collect(joining()));
  }
}
