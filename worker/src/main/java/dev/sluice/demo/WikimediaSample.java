package dev.sluice.demo;

import dev.sluice.workflow.Window;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Random;

/** Generated recent changes. Their users and pages are numbers, and stand for nobody. */
public final class WikimediaSample {
  private static final List<String> DOMAINS =
      List.of(
          "en.wikipedia.org",
          "en.wikipedia.org",
          "en.wikipedia.org",
          "de.wikipedia.org",
          "ja.wikipedia.org",
          "ar.wikipedia.org",
          "www.wikidata.org");
  private static final List<String> TYPES =
      List.of("edit", "edit", "edit", "categorize", "new", "log");

  private WikimediaSample() {}

  /** Writes a capture of the stream, with a canary, a repeated event and a mangled one. */
  public static void write(Path file, Window window, int events) throws IOException {
    Random random = new Random(window.from().getEpochSecond());
    Duration step = Duration.between(window.from(), window.to()).dividedBy(events);
    try (Writer out = Files.newBufferedWriter(file)) {
      out.write(frame(event("canary", window.from(), "canary", "", "", false, 0)));
      for (int i = 0; i < events; i++) {
        int user = (int) (400 * Math.pow(random.nextDouble(), 4));
        String name = user % 9 == 8 ? "192.0.2." + user % 250 : "Generated user " + user;
        int change = random.nextInt(60) == 0 ? -6000 : random.nextInt(900) - 300;
        String domain = DOMAINS.get(random.nextInt(DOMAINS.size()));
        String event =
            event(
                "generated-" + i,
                busiestAtNoon(window.from().plus(step.multipliedBy(i))),
                domain,
                TYPES.get(random.nextInt(TYPES.size())),
                name,
                user % 7 == 1,
                change);
        if (random.nextInt(5) == 0) {
          event =
              event.replaceFirst(
                  "Generated page \\d+",
                  "Generated page on " + GdeltSample.pick(GdeltCodes.COUNTRIES, random).name());
        }
        out.write(frame(i == 100 ? event.substring(0, 50) : event).repeat(i % 1000 == 500 ? 2 : 1));
      }
    }
  }

  /** Moves a time towards the middle of its day, and keeps the order of times. */
  private static Instant busiestAtNoon(Instant time) {
    double partOfDay = time.getEpochSecond() % 86_400 / 86_400.0;
    return time.plusSeconds((long) (5000 * Math.sin(2 * Math.PI * partOfDay)));
  }

  public static String frame(String event) {
    return "event: message\ndata: " + event + "\n\n";
  }

  /** The texts must need no escaping in JSON. */
  public static String event(
      String id, Instant time, String domain, String type, String user, boolean bot, int change) {
    String length =
        type.equals("edit") ? ",'length':{'old':10000,'new':" + (10_000 + change) + "}" : "";
    return ("{'$schema':'/mediawiki/recentchange/1.0.0','meta':{'id':'%s','dt':'%s','domain':'%s'},'type':'%s','namespace':0,'title':'Generated"
                + " page %d','user':'%s','bot':%b,'wiki':'%swiki'%s}")
        .formatted(
            id,
            time,
            domain,
            type,
            Math.floorMod(id.hashCode(), 500),
            user,
            bot,
            domain.split("\\.", -1)[0],
            length)
        .replace('\'', '"');
  }
}
