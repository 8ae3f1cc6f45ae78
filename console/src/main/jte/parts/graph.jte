@import dev.sluice.console.GraphLayout
@import dev.sluice.console.Display
@param GraphLayout picture
<div class="scroll" tabindex="0">
  <svg class="graph" viewBox="0 0 ${picture.width()} ${picture.height()}" width="${picture.width()}" role="group" aria-label="The graph of tables and tasks">
    @for(String path : picture.paths())<path d="${path}"></path>@endfor
    @for(GraphLayout.Box box : picture.boxes())
      !{String name = box.node().name();}
      <a href="${name.contains(".") ? "/tables/" + name : null}" class="${Display.label(box.node().kind())}" aria-label="${name}, after ${String.join(", ", box.node().parents())}">
        <rect x="${box.x()}" y="${box.y()}" width="${GraphLayout.BOX_WIDTH}" height="${GraphLayout.BOX_HEIGHT}" rx="6"></rect>
        <text class="caption" x="${box.x() + 8}" y="${box.y() + 15}">${box.caption()}</text>
        <text x="${box.x() + 8}" y="${box.y() + 31}">${box.title()}</text>
      </a>
    @endfor
  </svg>
</div>
