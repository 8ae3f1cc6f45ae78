package dev.sluice.testing;

import dev.sluice.support.Json;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;

/** A webhook that takes a project's alerts. */
public record Slack(FeedServer server) implements AutoCloseable {
  public static Slack of(Project project) throws IOException {
    FeedServer server = new FeedServer(project.folder);
    server.fault = request -> FeedServer.status(200).build();
    project.environment.put("SLUICE_ALERT_WEBHOOK", server.url());
    return new Slack(server);
  }

  public List<String> texts() {
    return server.requests.stream()
        .map(request -> Json.readMap(request.getBody().utf8()).get("text"))
        .toList();
  }

  public List<String> subjectsOf(String pipeline) {
    return texts().stream()
        .map(text -> text.replaceFirst("(?s)\\*Sluice: (.*?)\\*.*", "$1"))
        .filter(subject -> subject.startsWith(pipeline + " "))
        .toList();
  }

  /** Waits for an alert that holds all of the words. */
  public void await(String... words) throws Exception {
    Eventually.holds(
        "an alert says " + List.of(words),
        () -> texts().stream().anyMatch(text -> Stream.of(words).allMatch(text::contains)));
  }

  @Override
  public void close() {
    server.close();
  }
}
