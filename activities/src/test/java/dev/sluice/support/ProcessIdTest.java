package dev.sluice.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@EnabledOnOs(OS.LINUX)
class ProcessIdTest {
  private final ProcessHandle self = ProcessHandle.current();
  private final String machine = ProcessId.current().substring(0, 8);

  @Test
  void aProcessIsFoundUntilItEndsWhateverItIsCalled(@TempDir Path folder) throws Exception {
    Path program = Files.createSymbolicLink(folder.resolve("a) b (c"), Path.of("/bin/sh"));
    Process process = new ProcessBuilder(program.toString()).start();
    String id = ProcessId.of(process.toHandle());
    assertThat(ProcessId.find(id)).contains(process.toHandle());
    process.destroyForcibly().waitFor();
    assertThat(ProcessId.hasEnded(id)).isTrue();
  }

  @Test
  void theNameCountsFromTheBootSoThatSettingTheClockDoesNotChangeIt() throws Exception {
    String ticks = Files.readString(Path.of("/proc/self/stat")).split(" ", -1)[21];
    assertThat(ProcessId.current()).matches(machine + "_" + self.pid() + "_\\w{8}_" + ticks);
  }

  @Test
  void anotherProcessWithTheSameNumberIsNotTakenForIt() {
    assertThat(ProcessId.hasEnded(ProcessId.current() + "0")).isTrue();
    assertThat(ProcessId.hasEnded(ProcessId.current().replaceFirst("_\\w{8}_", "_lastboot_")))
        .isTrue();
  }

  @Test
  void aNameByTheClockIsStillUnderstood() {
    long began = self.info().startInstant().orElseThrow().getEpochSecond();
    assertThat(ProcessId.find(machine + "-" + self.pid() + "-" + began)).contains(self);
    assertThat(ProcessId.hasEnded(machine + "-" + self.pid() + "-" + (began - 60))).isTrue();
  }

  @Test
  void aProcessOnAnotherMachineIsNeverSaidToHaveEnded() {
    assertThat(ProcessId.hasEnded("elsewhere_1_00000000_1")).isFalse();
  }
}
