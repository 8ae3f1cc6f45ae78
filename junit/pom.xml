<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.sluice</groupId>
    <artifactId>sluice-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>sluice-junit</artifactId>
  <description>Runs a project's pipelines in a JUnit test.</description>

  <dependencies>
    <dependency>
      <groupId>dev.sluice</groupId>
      <artifactId>sluice-worker</artifactId>
    </dependency>
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter-api</artifactId>
    </dependency>
    <!-- JavaPluginIT builds the example from what this build has downloaded, so these are its libraries. -->
    <dependency>
      <groupId>org.apache.sshd</groupId>
      <artifactId>sshd-sftp</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <resources>
      <resource>
        <directory>../sql/macros</directory>
        <targetPath>dev/sluice/junit/macros</targetPath>
      </resource>
    </resources>
    <plugins>
      <plugin>
        <artifactId>maven-failsafe-plugin</artifactId>
        <configuration>
          <forkCount>2</forkCount>
          <systemPropertyVariables>
            <sluice.version>${project.version}</sluice.version>
            <sluice.maven>${maven.home}</sluice.maven>
            <sluice.repository>${settings.localRepository}</sluice.repository>
          </systemPropertyVariables>
          <!-- A developer's settings, which must not reach a pipeline. -->
          <environmentVariables>
            <TEMPORAL_ADDRESS>127.0.0.1:9</TEMPORAL_ADDRESS>
            <DEVELOPERS_TOKEN>secret</DEVELOPERS_TOKEN>
          </environmentVariables>
        </configuration>
        <executions>
          <execution>
            <goals>
              <goal>integration-test</goal>
              <goal>verify</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
