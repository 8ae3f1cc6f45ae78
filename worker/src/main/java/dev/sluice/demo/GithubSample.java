package dev.sluice.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.workflow.Window;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.zip.GZIPOutputStream;

/** Generated GitHub events. Their actors and repositories are numbers, and stand for nobody. */
public final class GithubSample {
  private static final List<String> TYPES =
      List.of(
          "PushEvent",
          "PullRequestEvent",
          "IssueCommentEvent",
          "WatchEvent",
          "CreateEvent",
          "IssuesEvent",
          "ForkEvent",
          "ReleaseEvent");
  private static final DateTimeFormatter HOUR =
      DateTimeFormatter.ofPattern("uuuu-MM-dd-H", Locale.ROOT).withZone(ZoneOffset.UTC);
  private static final int EVENTS_AN_HOUR = 600;

  private GithubSample() {}

  /** Writes the hours as GH Archive does, each with one event twice. */
  static void write(Path root, Window window) throws IOException {
    Random random = new Random(window.from().getEpochSecond());
    for (Instant hour = window.from();
        window.contains(hour);
        hour = hour.plus(1, ChronoUnit.HOURS)) {
      List<String> events = new ArrayList<>();
      for (int i = 0; i < EVENTS_AN_HOUR; i++) {
        Instant time = hour.plusSeconds(i * 3600L / EVENTS_AN_HOUR);
        int actor = (int) (300 * Math.pow(random.nextDouble(), 2));
        int repo = (int) (120 * Math.pow(random.nextDouble(), 2));
        events.add(
            event(
                time.getEpochSecond(),
                GdeltSample.pick(TYPES, random),
                time,
                actor,
                "generated-" + actor + (actor % 10 == 1 ? "[bot]" : ""),
                repo,
                "generated-" + repo % 20 + "/project-" + repo));
      }
      events.add(events.get(0));
      writeHour(root, hour, events);
    }
  }

  public static Path writeHour(Path root, Instant hour, List<String> lines) throws IOException {
    Path file = Files.createDirectories(root).resolve(HOUR.format(hour) + ".json.gz");
    try (Writer out =
        new OutputStreamWriter(new GZIPOutputStream(Files.newOutputStream(file)), UTF_8)) {
      for (String line : lines) {
        out.write(line + "\n");
      }
    }
    return file;
  }

  /** The texts must need no escaping in JSON. */
  public static String event(
      long id, String type, Instant time, int actor, String login, int repo, String name) {
    return "{'id':'%d','type':'%s','actor':{'id':%d,'login':'%s'},'repo':{'id':%d,'name':'%s'},'payload':{'ref':'main'},'public':true,'created_at':'%s'}"
        .formatted(id, type, actor, login, repo, name, time)
        .replace('\'', '"');
  }
}
