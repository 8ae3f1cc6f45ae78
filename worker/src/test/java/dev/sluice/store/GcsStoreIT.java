package dev.sluice.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.app.Home;
import dev.sluice.app.Settings;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Emulators;
import dev.sluice.testing.FeedServer;
import dev.sluice.testing.Project;
import dev.sluice.testing.Relay;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@ExtendWith(Emulators.Stopper.class)
class GcsStoreIT extends ObjectStoreContract {
  private final Map<String, String> settings = new HashMap<>(Emulators.forContract());

  @Override
  protected ObjectStore store() {
    try (Home home = Home.open(Settings.load(temp, settings))) {
      return home.store();
    }
  }

  @AfterEach
  void emptyBucket() throws IOException {
    if (!settings.containsKey("SLUICE_GCS_ENDPOINT")) { // The emulator gives each test a bucket.
      for (String key : List.of("raw/a b/ü.zip", "empty", "key", "a/z", "a/b/c", "ab/c")) {
        store().delete(key);
      }
    }
  }

  @Test
  void aLostAnswerIsToldFromAConflict() throws IOException {
    try (Relay relay = relay()) {
      relay.script = call -> call.is("PUT", "/o") ? relay.loseAnswer(call) : null;

      store().put("key", file(10, 1));

      assertThat(store().fetch("key", new Scratch(temp))).hasSameBinaryContentAs(file(10, 1));
      assertThatThrownBy(() -> store().put("key", file(10, 2)))
          .hasMessageContaining("other content");
      assertThat(relay.calls)
          .allMatch(call -> call.request().getHeaders().get("Authorization") == null)
          .filteredOn(call -> call.is("POST", "/o"))
          .isNotEmpty()
          .allMatch(
              call ->
                  "0".equals(call.request().getUrl().queryParameter("ifGenerationMatch"))
                      && call.json().hasNonNull("crc32c"));
    }
  }

  @Test
  void aDownloadThatIsDamagedOnItsWayIsNotTaken() throws IOException {
    try (Relay relay = relay()) {
      store().put("key", file(10, 1));
      relay.script =
          call ->
              "media".equals(call.request().getUrl().queryParameter("alt"))
                  ? FeedServer.status(200).body("0123456789").build()
                  : null;

      assertThatThrownBy(() -> store().fetch("key", new Scratch(temp)))
          .hasMessageContaining("damaged");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "429, rateLimitExceeded, TRANSIENT",
    "503, backendError, TRANSIENT",
    "403, forbidden, PERMANENT"
  })
  void errorsAreSorted(int code, String reason, SluiceException.Kind kind) throws IOException {
    try (Relay relay = relay()) {
      relay.script = call -> Relay.error(code, reason, "No");

      assertThatThrownBy(() -> store().put("key", file(1, 1)))
          .isInstanceOfSatisfying(
              SluiceException.class, error -> assertThat(error.kind()).isEqualTo(kind));
    }
  }

  @Test
  void aBucketIsASourceForTheLocalWarehouseToo() throws IOException {
    settings.putAll(Emulators.get().newProject());
    Project project = new Project(temp.resolve("project"));
    project.environment.put("SLUICE_GCS_ENDPOINT", Emulators.get().gcs());
    Counter counter = Counter.in(project, "counter", "1d", "");
    store().put("feed/202501150000.tsv", project.write("numbers", "4\n5\n"));
    List<String> run =
        List.of("run", "counter", "--from", "2025-01-15", "--to", "2025-01-17", "--var");
    String bucket = "url=gs://" + settings.get("SLUICE_GCS_BUCKET");

    assertThat(project.sluice(run, bucket + "/typo").exits(1).err())
        .contains("nothing in that folder");
    assertThat(project.sluice(run, bucket + "/feed").exits(0).out())
        .contains("1 done, 1 absent upstream");

    assertThat(counter.total()).isEqualTo("9");
  }

  private Relay relay() throws IOException {
    Relay relay = new Relay(Emulators.get().gcs());
    settings.putAll(Emulators.get().newProject());
    settings.put("SLUICE_GCS_ENDPOINT", relay.url());
    return relay;
  }
}
