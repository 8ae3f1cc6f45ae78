package dev.sluice.junit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.sluice.api.Extension;
import dev.sluice.app.Setting;
import dev.sluice.app.Settings;
import dev.sluice.support.Disk;
import java.io.IOException;
import java.io.InputStream;
import java.net.JarURLConnection;
import java.net.URISyntaxException;
import java.net.URL;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** One test's temporary folder: a copy of the project, the built-in macros, and a home. */
record Workspace(Path root, Map<String, String> environment) {
  private static final List<String> LEFT_OUT =
      List.of(Settings.FILE, ".sluice", ".git", ".gradle", ".venv", "build", "target");

  static Workspace copyOf(Path original) throws IOException {
    if (!Files.isDirectory(original)) {
      throw new IllegalArgumentException(
          "There is no folder " + original + ". Give SluiceExtension.of the project's folder.");
    }
    Workspace workspace =
        new Workspace(Files.createTempDirectory("sluice-test").toRealPath(), new HashMap<>());
    try {
      workspace.fill(original);
      return workspace;
    } catch (IOException | RuntimeException e) {
      workspace.close();
      throw e;
    }
  }

  Path project() {
    return root.resolve("project");
  }

  private void fill(Path original) throws IOException {
    Settings settings = Settings.load(original, Map.of());
    Set<Path> leftOut = new HashSet<>(List.of(settings.home(), root));
    LEFT_OUT.forEach(name -> leftOut.add(original.resolve(name)));
    for (Path plugin : Disk.list(original.resolve("plugins"))) {
      if (isOnClassPath(plugin)) {
        leftOut.add(plugin);
      }
    }
    copy(original, project(), leftOut);
    copyMacros(root.resolve("built-ins/macros"));

    Path pipelines = settings.pipelinesFolder();
    environment.put(
        Setting.PIPELINES.variable(),
        (pipelines.startsWith(original)
                ? project().resolve(original.relativize(pipelines))
                : pipelines)
            .toString());
    environment.put(Setting.HOME.variable(), root.resolve("home").toString());
    environment.put(Setting.RETRY_DELAY.variable(), "10ms");
    environment.put("SLUICE_BUILT_INS", root.resolve("built-ins").toString());
    environment.put("PATH", System.getenv().getOrDefault("PATH", ""));
  }

  /** The jar of the plug-in that is under test is from an earlier build, and must not be used. */
  private static boolean isOnClassPath(Path plugin) throws IOException {
    for (Path jar : Files.isDirectory(plugin) ? Disk.list(plugin) : List.of(plugin)) {
      if (jar.toString().endsWith(".jar")
          && extensionsIn(jar).stream()
              .map(name -> name.replace('.', '/') + ".class")
              .anyMatch(file -> Extension.class.getClassLoader().getResource(file) != null)) {
        return true;
      }
    }
    return false;
  }

  private static List<String> extensionsIn(Path jar) throws IOException {
    try (ZipFile zip = new ZipFile(jar.toFile())) {
      ZipEntry list = zip.getEntry("META-INF/services/" + Extension.class.getName());
      if (list == null) {
        return List.of();
      }
      try (InputStream in = zip.getInputStream(list)) {
        return new String(in.readAllBytes(), UTF_8)
            .lines()
            .map(line -> line.replaceFirst("#.*", "").strip())
            .toList();
      }
    } catch (IOException e) {
      throw new IOException("Cannot read the plug-in " + jar + ": " + e.getMessage(), e);
    }
  }

  private static void copyMacros(Path to) throws IOException {
    URL macros = requireNonNull(Workspace.class.getResource("macros"));
    try {
      if (macros.openConnection() instanceof JarURLConnection inJar) {
        try (FileSystem jar = FileSystems.newFileSystem(Path.of(inJar.getJarFileURL().toURI()))) {
          copy(jar.getPath(inJar.getEntryName()), to, Set.of());
        }
      } else {
        copy(Path.of(macros.toURI()), to, Set.of());
      }
    } catch (URISyntaxException e) {
      throw new IOException("Cannot read the built-in macros at " + macros, e);
    }
  }

  /** A link is copied as what it leads to, unless that is a folder above it. */
  private static void copy(Path from, Path to, Set<Path> leftOut) throws IOException {
    Files.createDirectories(to);
    try (Stream<Path> entries = Files.list(from)) {
      for (Path entry : entries.filter(entry -> !leftOut.contains(entry)).toList()) {
        Path copy = to.resolve(entry.getFileName().toString());
        if (Files.isRegularFile(entry)) {
          Files.copy(entry, copy, StandardCopyOption.COPY_ATTRIBUTES);
        } else if (Files.isDirectory(entry) && !from.toRealPath().startsWith(entry.toRealPath())) {
          copy(entry, copy, leftOut);
        }
      }
    }
  }

  void close() {
    Disk.discard(root);
  }
}
