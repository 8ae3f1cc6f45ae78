package dev.sluice.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What every object store must do. */
public abstract class ObjectStoreContract {
  @TempDir protected Path temp;

  protected abstract ObjectStore store() throws IOException;

  @Test
  void givesBackWhatWasPut() throws IOException {
    ObjectStore store = store();
    Path file = file(3 << 20, 1);

    store.put("raw/a b/ü.zip", file);

    assertThat(store.exists("raw/a b/ü.zip")).isTrue();
    assertThat(store.fetch("raw/a b/ü.zip", new Scratch(temp))).hasSameBinaryContentAs(file);
  }

  @Test
  void anUnchangingFileIsKeptAfterItIsRemoved() throws IOException {
    ObjectStore store = store();
    Path file = file(10, 1);

    store.putUnchanging("key", file);
    Files.delete(file);

    assertThat(store.fetch("key", new Scratch(temp))).hasSameBinaryContentAs(file(10, 1));
    assertThatThrownBy(() -> store.putUnchanging("key", file(10, 2)))
        .hasMessageContaining("other content");
  }

  @Test
  void keepsAnEmptyObject() throws IOException {
    ObjectStore store = store();
    store.put("empty", file(0, 1));

    assertThat(store.fetch("empty", new Scratch(temp))).isEmptyFile();
  }

  @Test
  void takesTheSameBytesTwiceButNeverOthers() throws IOException {
    ObjectStore store = store();
    store.put("key", file(10, 1));
    store.put("key", file(10, 1));

    assertThatThrownBy(() -> store.put("key", file(10, 2))).hasMessageContaining("other content");
    assertThat(store.fetch("key", new Scratch(temp))).hasSameBinaryContentAs(file(10, 1));
  }

  @Test
  void saysWhenThereIsNoSuchObject() throws IOException {
    ObjectStore store = store();
    store.put("key", file(10, 1));
    store.delete("key");
    store.delete("key");

    assertThat(store.exists("key")).isFalse();
    assertThatThrownBy(() -> store.fetch("key", new Scratch(temp)))
        .isInstanceOf(NoSuchFileException.class);
  }

  @Test
  void listsAFolderAndNotItsNamesakes() throws IOException {
    ObjectStore store = store();
    for (String key : List.of("a/z", "a/b/c", "ab/c")) {
      store.put(key, file(1, 1));
    }

    assertThat(store.list("a")).containsExactly("a/b/c", "a/z");
    assertThat(store.list("none")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"../out", "/absolute", "a//b", "a/../../b", "a\\b"})
  void refusesAKeyThatCouldLeaveIt(String key) {
    assertThatThrownBy(() -> store().put(key, file(1, 1)))
        .hasMessageContaining("Not an object key");
  }

  protected Path file(int size, int seed) throws IOException {
    byte[] bytes = new byte[size];
    new Random(seed).nextBytes(bytes);
    return Files.write(Files.createTempFile(temp, "object", ""), bytes);
  }
}
