package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.support.Disk;
import dev.sluice.testing.Launched;
import dev.sluice.testing.Project;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The archive as a user gets it: in a path with spaces, where they may not write, and not as root.
 */
class PackageIT {
  @TempDir static Path temp;
  private static Path installed;

  @BeforeAll
  static void unpack() throws Exception {
    Files.setPosixFilePermissions(temp, PosixFilePermissions.fromString("rwxr-xr-x"));
    installed = Files.createDirectories(temp.resolve("program files"));
    String archive =
        Disk.list(Project.ROOT.resolve("worker/target")).stream()
            .map(Path::toString)
            .filter(file -> file.endsWith(".tar.gz"))
            .max(String::compareTo)
            .orElseThrow();
    Launched.start(
            temp,
            Map.of(),
            List.of("tar", "-xf", archive, "-C", installed.toString(), "--strip-components=1"))
        .finish()
        .exits(0);
  }

  @Test
  void aProjectRunsOnTheJavaOfTheBuildThroughALink() throws Exception {
    String printed =
        type(
            System.getProperty("java.home"),
            """
            mkdir bin && ln -s "$SLUICE" bin/sluice && PATH=$PWD/bin:$PATH
            sluice --version
            sluice init 'my shop' && cd 'my shop'
            sluice run orders --yesterday
            sluice sql 'select count(*) > 0 as has_rows from gold.daily_revenue' --format csv
            source <(sluice completion)
            COMP_WORDS=(sluice run --dry) COMP_CWORD=2 COMP_LINE='sluice run --dry'
            _complete_sluice || true
            echo "completed ${COMPREPLY[*]}"
            """);
    assertThat(printed)
        .containsPattern("^sluice \\d+\\.\\d+")
        .containsSubsequence("1 done", "has_rows", "true", "completed --dry-run");
  }

  @Test
  void theDemoRunsOnJava25() throws Exception {
    String java = System.getenv().getOrDefault("JAVA_HOME_25_X64", "");
    assertThat(java).as("JAVA_HOME_25_X64, which scripts/test sets").isNotEmpty();
    String printed =
        type(
            java,
            """
            "$JAVA_HOME/bin/java" --version
            "$SLUICE" demo
            "$SLUICE" --demo sql 'select count(*) > 0 as has_rows from datamart.top_countries' --format csv
            """);
    assertThat(printed)
        .containsSubsequence(" 25", "Which countries had the most events?", "has_rows", "true");
  }

  private static String type(String javaHome, String script) throws Exception {
    Path home = Files.createTempDirectory(temp, "a home");
    Files.setPosixFilePermissions(home, PosixFilePermissions.fromString("rwxrwxrwx"));
    List<String> command = new ArrayList<>();
    if (System.getProperty("user.name").equals("root")) {
      command.addAll(List.of("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"));
    }
    command.addAll(List.of("bash", "-ec", "test $(id -u) != 0\n" + script));
    Map<String, String> environment =
        Map.of(
            "SLUICE", installed.resolve("bin/sluice").toString(),
            "JAVA_HOME", javaHome,
            "HOME", home.toString(),
            "XDG_CACHE_HOME", home.resolve("cache").toString(),
            "SLUICE_JAVA_OPTS", "-Dhttps.proxyHost=127.0.0.1 -Dhttps.proxyPort=9");
    return Launched.start(home, environment, command).finish().exits(0).out();
  }
}
