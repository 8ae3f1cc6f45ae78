package dev.sluice.connectors;

import dev.sluice.testing.Relay;
import dev.sluice.testing.S3Server;
import java.io.IOException;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import mockwebserver3.MockResponse;
import mockwebserver3.SocketEffect;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** A source whose files lie in a bucket, under the name of their day. */
abstract class S3SourceContract extends SourceContract {
  static S3Server server;
  String bucket;
  private Relay relay;

  @BeforeAll
  static void start(@TempDir Path logs) throws Exception {
    server = S3Server.start(logs);
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @AfterEach
  void closeRelay() {
    relay.close();
  }

  /** Returns the settings besides the url and the format. */
  abstract String settings();

  @Override
  String source() throws IOException {
    bucket = server.newBucket();
    relay = new Relay(server.url());
    project.environment.putAll(S3Server.environment(relay.url()));
    project.environment.put("AWS_SECRET_ACCESS_KEY", SECRET);
    project.environment.put("AWS_SESSION_TOKEN", SECRET);
    return "{%s, url: 's3://%s/in', %s}".formatted(settings(), bucket, JSON_FORMAT);
  }

  @Override
  void offer(LocalDate day, List<Sale> sales) {
    server.put(bucket + "/in/" + day + ".json", jsonLines(sales));
  }

  @Override
  void breakTransfers() {
    relay.script =
        call -> {
          MockResponse answer = relay.forward(call);
          return call.is("GET", day(2) + ".json")
              ? answer.newBuilder().onResponseBody(SocketEffect.ShutdownConnection.INSTANCE).build()
              : answer;
        };
  }

  @Override
  void mendTransfers() {
    relay.script = call -> null;
  }
}
