package dev.sluice.plugin;

import com.google.common.base.Throwables;
import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.google.common.collect.Lists;
import dev.sluice.api.Extension;
import dev.sluice.api.PipelineGenerator;
import dev.sluice.support.Disk;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.jar.JarFile;

/** One plug-in: a jar, or a folder of jars, with a class loader of its own. */
record Jars(ClassLoader loader, List<Extension> extensions) {
  /** By the paths, sizes and times of the files, so that a jar which is replaced is loaded anew. */
  private static final Cache<List<Object>, Jars> LOADED =
      CacheBuilder.newBuilder().maximumSize(200).build();

  static List<Jars> in(Path folder) {
    List<Jars> found = new ArrayList<>();
    for (Path entry : Disk.list(folder)) {
      List<Path> files =
          (Files.isDirectory(entry) ? Disk.list(entry) : List.of(entry))
              .stream()
                  .filter(file -> file.getFileName().toString().matches("[^.].*\\.jar"))
                  .toList();
      if (!files.isEmpty()) {
        List<Object> stamps =
            files.stream()
                .<Object>map(
                    file -> List.of(file, file.toFile().length(), file.toFile().lastModified()))
                .toList();
        found.add(LOADED.asMap().computeIfAbsent(stamps, unused -> load(entry, files)));
      }
    }
    return found;
  }

  private static Jars load(Path entry, List<Path> files) {
    String place = Plugins.FOLDER + "/" + entry.getFileName();
    try {
      List<URL> urls = new ArrayList<>();
      for (Path file : files) {
        new JarFile(file.toFile()).close(); // A class loader would pass over a damaged one.
        urls.add(file.toUri().toURL());
      }
      ClassLoader loader = new URLClassLoader(place, urls.toArray(URL[]::new), new OnlyTheApi());
      List<Extension> extensions = Lists.newArrayList(ServiceLoader.load(Extension.class, loader));
      for (Extension extension : extensions) {
        String unused = Values.name(extension.name());
        if (Declaration.of(extension).findAny().isEmpty()
            && !(extension instanceof dev.sluice.api.FileStore
                || extension instanceof PipelineGenerator)) {
          throw SluiceException.invalid(
              extension.getClass().getName()
                  + " must implement an interface such as TaskType or SourceType.OfBytes");
        }
      }
      return new Jars(loader, List.copyOf(extensions));
    } catch (IOException | RuntimeException | ServiceConfigurationError | LinkageError e) {
      throw SluiceException.invalid(
              "%s: cannot load it: %s. Build it again with its libraries, for Java %d or earlier, or remove it."
                  .formatted(
                      place,
                      Call.describe(Throwables.getRootCause(e)).replaceFirst("\\.$", ""),
                      Runtime.version().feature()))
          .causedBy(e);
    }
  }

  /** Shows a plug-in the JDK and the API, so that its libraries never meet Sluice's. */
  private static final class OnlyTheApi extends ClassLoader {
    OnlyTheApi() {
      super(getPlatformClassLoader());
    }

    @Override
    protected Class<?> findClass(String name) throws ClassNotFoundException {
      if (!name.startsWith(Extension.class.getPackageName() + ".")) {
        throw new ClassNotFoundException(name);
      }
      return Extension.class.getClassLoader().loadClass(name);
    }
  }
}
