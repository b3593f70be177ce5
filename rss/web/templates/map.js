// A plug-in for Leaflet that draws the countries and the suppliers' dots, and lets a circle be drawn.
// All dots are painted on one canvas above the map, which is quick even for 50,000 of them.
//
// supplier_map.py calls the methods that the end of this file adds to the map. It listens for the
// events whose names begin with "map-", which NiceGUI's `emitEvent` sends.
(() => {
  // A dot's state is the sum of the bits of its suppliers. These are painted in this order.
  const OPERATING = { bit: 1, colour: "#66768699", radius: 2.5, hasOutline: false };
  const STOPPED = { bit: 2, colour: "#ee9420", radius: 4, hasOutline: true };
  const HELPED = { bit: 4, colour: "#0a5a96", radius: 5.5, hasOutline: true };
  const STATES = [OPERATING, STOPPED, HELPED];

  // Sizes are in CSS pixels.
  const CLICK_DISTANCE = 9;
  const OVERLAP_DISTANCE = 5; // dots that are this near look like one
  const ROOMY_RADIUS = 4; // the least radius while there are few dots, or the map is zoomed in
  const FEW_DOTS = 300;
  const CLOSE_ZOOM = 5;
  const MOST_GROWTH = 7; // of the radius of a dot that many suppliers share
  const MOST_LABELS = 40;
  const LABEL_ROOM = { width: 96, height: 34 };
  const COUNTRY_STYLE = { color: "#aebbc7", weight: 0.8, fillColor: "#fbfbf9", fillOpacity: 1 };
  const CIRCLE_STYLE = { color: "#b96a00", weight: 1.5, dashArray: "4 4", fillOpacity: 0.08 };
  const OUTLINE_STYLE = { stroke: false, fillColor: "#b96a00", fillOpacity: 0.2, smoothFactor: 0 };

  const EARTH_METRES = 6371008.8; // its mean radius
  const CIRCLE_CORNERS = 180;
  const DEGREES = 180 / Math.PI;

  // Return the outline of all that is within so many metres of a centre, as rings of points. On a
  // map that is no circle: it bulges towards the poles, may hold one, and goes on past the edge.
  function outlineAround(centre, metres) {
    const angle = metres / EARTH_METRES;
    const latitude = centre.lat / DEGREES;
    const ring = [];
    for (let corner = 0; corner <= CIRCLE_CORNERS; corner++) {
      const bearing = (2 * Math.PI * (corner + 0.5)) / CIRCLE_CORNERS;
      const sine =
        Math.sin(latitude) * Math.cos(angle) + Math.cos(latitude) * Math.sin(angle) * Math.cos(bearing);
      const east = Math.sin(bearing) * Math.sin(angle) * Math.cos(latitude);
      let longitude = centre.lng + DEGREES * Math.atan2(east, Math.cos(angle) - Math.sin(latitude) * sine);
      if (corner) longitude -= 360 * Math.round((longitude - ring.at(-1)[1]) / 360); // no jumps
      ring.push([DEGREES * Math.asin(sine), longitude]);
    }
    const holdsNorthPole = angle > Math.PI / 2 - latitude;
    const holdsSouthPole = angle > Math.PI / 2 + latitude;
    const copies = [-360, 0, 360];
    const shifted = (points, by) => points.map(([lat, lng]) => [lat, lng + by]);
    if (holdsNorthPole && holdsSouthPole) {
      const world = [[90, -540], [90, 540], [-90, 540], [-90, -540]];
      return [world, ...copies.map((by) => shifted(ring, by))]; // the rings are holes in it
    }
    if (holdsNorthPole || holdsSouthPole) {
      const pole = holdsNorthPole ? 90 : -90;
      ring.push([pole, ring.at(-1)[1]], [pole, ring[0][1]]);
    }
    return copies.map((by) => [shifted(ring, by)]);
  }

  const dotImages = new Map();

  // Return a small canvas with one dot. Copying it is several times faster than drawing a circle.
  function dotImage(state, radius) {
    const key = `${state.bit} ${radius} ${devicePixelRatio}`;
    if (dotImages.has(key)) return dotImages.get(key);
    const image = document.createElement("canvas");
    const centre = Math.ceil((radius + 1) * devicePixelRatio);
    image.width = image.height = 2 * centre;
    const pen = image.getContext("2d");
    pen.fillStyle = state.colour;
    pen.strokeStyle = "#fff";
    pen.lineWidth = devicePixelRatio;
    pen.arc(centre, centre, radius * devicePixelRatio, 0, 2 * Math.PI);
    pen.fill();
    if (state.hasOutline) pen.stroke();
    dotImages.set(key, image);
    return image;
  }

  // Return what a shared dot adds to its radius. Only its outermost state grows, so that the
  // states that are painted later lie within it.
  function growth(dot, state) {
    const hasEarlierState = dot.bits & (state.bit - 1);
    if (hasEarlierState) return 0;
    return Math.min(Math.round(1.5 * Math.log2(dot.count)), MOST_GROWTH);
  }

  // Return the first dot of each town, with the town that has the most suppliers first.
  function firstDotsOfTowns(dots) {
    const towns = new Map();
    for (const dot of dots) {
      if (!dot.town) continue;
      if (!towns.has(dot.town)) towns.set(dot.town, { dot, suppliers: 0 });
      towns.get(dot.town).suppliers += dot.count;
    }
    const largestFirst = [...towns.values()].sort((a, b) => b.suppliers - a.suppliers);
    return largestFirst.map((town) => town.dot);
  }

  // Tell whether labels at two points of the screen would stand too close.
  function crowds(a, b) {
    return Math.abs(a.x - b.x) < LABEL_ROOM.width && Math.abs(a.y - b.y) < LABEL_ROOM.height;
  }

  // The dots and the names of their towns.
  class DotCanvas {
    constructor(map) {
      this.map = map;
      this.canvas = L.DomUtil.create("canvas", "dots", map.getContainer());
      this.dots = [];
      this.labelled = [];
      map.on("move zoom resize", () => this.repaintSoon());
    }

    // Take rows of [latitude, longitude, number of suppliers, name, town].
    setDots(rows) {
      this.dots = rows.map(([lat, lng, count, name, town]) => {
        const { x, y } = this.map.project([lat, lng], 0); // pixels at zoom 0
        return { lat, lng, count, name, town, x, y, bits: 0 };
      });
      this.labelled = firstDotsOfTowns(this.dots);
    }

    // Take a text with one digit for each dot, which is its state.
    setStates(digits) {
      this.dots.forEach((dot, position) => {
        dot.bits = Number(digits[position]);
      });
      this.repaintSoon();
    }

    // Return a function that gives a dot's point on the screen, for the view as it is.
    projection() {
      const scale = 2 ** this.map.getZoom();
      const corner = this.map.getPixelBounds().min;
      return (dot) => ({ x: dot.x * scale - corner.x, y: dot.y * scale - corner.y });
    }

    // Return the position of the dot that a click at this point means, or -1.
    nearestTo(point) {
      const project = this.projection();
      let nearest = -1;
      let leastDistance = CLICK_DISTANCE;
      this.dots.forEach((dot, position) => {
        const { x, y } = project(dot);
        const distance = Math.hypot(x - point.x, y - point.y);
        if (distance < leastDistance) {
          nearest = position;
          leastDistance = distance;
        }
      });
      return nearest;
    }

    // Return the positions of a dot and of those that it cannot be told from.
    overlapping(position) {
      const project = this.projection();
      const own = project(this.dots[position]);
      const isNear = ({ x, y }) => Math.hypot(x - own.x, y - own.y) < OVERLAP_DISTANCE;
      return this.dots.flatMap((dot, other) => (isNear(project(dot)) ? [other] : []));
    }

    // Paint with the browser's next frame, once however often this is called until then.
    repaintSoon() {
      cancelAnimationFrame(this.frame);
      this.frame = requestAnimationFrame(() => this.paint());
    }

    paint() {
      this.size = this.map.getSize();
      // Setting the size also clears the canvas.
      this.canvas.width = this.size.x * devicePixelRatio;
      this.canvas.height = this.size.y * devicePixelRatio;
      const pen = this.canvas.getContext("2d");
      pen.save();
      this.paintLabels(pen); // first, so that they cover no dot
      pen.restore();
      for (const state of STATES) this.paintDots(pen, state);
    }

    // Tell whether a point is on the screen, or so near that a part of its dot is.
    isInView({ x, y }) {
      const margin = CLICK_DISTANCE;
      return x > -margin && y > -margin && x < this.size.x + margin && y < this.size.y + margin;
    }

    // Paint the dots at which any supplier is in one state.
    paintDots(pen, state) {
      const project = this.projection();
      const isRoomy = this.dots.length < FEW_DOTS || this.map.getZoom() > CLOSE_ZOOM;
      const radius = isRoomy ? Math.max(state.radius, ROOMY_RADIUS) : state.radius;
      const paintedSquares = new Set(); // one small dot for each square of four pixels is enough
      for (const dot of this.dots) {
        if (!(dot.bits & state.bit)) continue;
        const point = project(dot);
        if (!this.isInView(point)) continue;
        const square = (point.x >> 2) * 10000 + (point.y >> 2);
        if (paintedSquares.has(square) && dot.count === 1) continue;
        paintedSquares.add(square);
        const image = dotImage(state, radius + growth(dot, state));
        const left = Math.round(point.x * devicePixelRatio - image.width / 2);
        const top = Math.round(point.y * devicePixelRatio - image.height / 2);
        pen.drawImage(image, left, top);
      }
    }

    // Write the names of the largest towns in view, as far as there is room.
    paintLabels(pen) {
      pen.scale(devicePixelRatio, devicePixelRatio);
      pen.font = "11px system-ui, sans-serif";
      pen.fillStyle = "#3c4854";
      pen.strokeStyle = "#fff";
      pen.lineWidth = 3;
      pen.lineJoin = "round";
      const project = this.projection();
      const written = [];
      for (const dot of this.labelled) {
        if (written.length === MOST_LABELS) break;
        const point = project(dot);
        if (!this.isInView(point) || written.some((other) => crowds(point, other))) continue;
        written.push(point);
        pen.strokeText(dot.town, point.x + 9, point.y - 7);
        pen.fillText(dot.town, point.x + 9, point.y - 7);
      }
    }
  }

  // What the pointer does on the map: it names a dot, clicks one, or draws a circle.
  class MapPointer {
    constructor(map, dotCanvas) {
      this.map = map;
      this.dotCanvas = dotCanvas;
      this.container = map.getContainer();
      this.tip = L.DomUtil.create("div", "tip", this.container);
      this.tip.hidden = true;
      this.isDrawing = false;
      this.lastPressDrew = false; // the click that ends such a press is not meant for a dot
      this.area = null; // a drawn circle, or a dropped outline
      map.on("mousemove mouseout movestart", (event) => this.hover(event));
      map.on("click", (event) => this.click(event));
      this.container.addEventListener("pointerdown", (event) => this.press(event));
      addEventListener("keydown", (event) => event.key === "Escape" && this.cancelDrawing());
    }

    // Choose whether a drag draws a circle, or moves the map.
    setDrawing(isDrawing) {
      this.isDrawing = isDrawing;
      if (isDrawing) this.map.dragging.disable();
      else this.map.dragging.enable();
      this.container.toggleAttribute("data-aiming", isDrawing);
    }

    // Leave drawing, and drop a circle that is being drawn.
    cancelDrawing() {
      if (!this.isDrawing) return;
      this.drag?.abort();
      this.clearArea();
      this.say("");
      this.setDrawing(false);
      emitEvent("map-drawing-cancelled");
    }

    // Show a text in the corner of the map, or nothing for "".
    say(text) {
      this.tip.textContent = text;
      this.tip.hidden = !text;
    }

    // Name the dot under the pointer.
    hover(event) {
      if (this.isDrawing) return;
      const position = event.type === "mousemove" ? this.dotCanvas.nearestTo(event.containerPoint) : -1;
      const dot = this.dotCanvas.dots[position];
      this.container.toggleAttribute("data-pointing", Boolean(dot));
      this.say(dot ? [dot.name, dot.town].filter(Boolean).join(" · ") : "");
    }

    click(event) {
      const position = this.dotCanvas.nearestTo(event.containerPoint);
      const isSecondOfTwo = event.originalEvent.detail > 1; // it would take the first one back
      if (position < 0 || this.lastPressDrew || isSecondOfTwo) return;
      emitEvent("map-dot-clicked", { dots: this.dotCanvas.overlapping(position) });
    }

    // While drawing, start a circle, and let it follow the pointer until that is released.
    press(event) {
      this.lastPressDrew = this.isDrawing && !event.target.closest(".leaflet-control");
      if (!this.lastPressDrew) return;
      this.clearArea();
      this.centre = this.map.mouseEventToLatLng(event);
      this.metres = 0;
      this.area = L.polygon([], { ...CIRCLE_STYLE, interactive: false }).addTo(this.map);

      this.drag = new AbortController(); // it removes all three listeners
      const duringDrag = { signal: this.drag.signal };
      addEventListener("pointermove", (move) => this.stretch(move), duringDrag);
      addEventListener("pointercancel", () => this.cancelDrawing(), duringDrag);
      addEventListener("pointerup", () => this.finish(), duringDrag);
    }

    // Make the circle reach the pointer.
    stretch(event) {
      this.metres = this.centre.distanceTo(this.map.mouseEventToLatLng(event));
      this.area.setLatLngs(outlineAround(this.centre, this.metres));
      this.say(`${Math.round(this.metres / 1000).toLocaleString("en")} km`);
    }

    // Send the circle to the server, unless the pointer never moved.
    finish() {
      this.drag.abort();
      this.say("");
      const { lat, lng } = this.centre.wrap();
      const km = this.metres / 1000;
      if (km) emitEvent("map-circle-drawn", { latitude: lat, longitude: lng, km });
    }

    clearArea() {
      this.area?.remove();
    }
  }

  async function addCountries(map) {
    const response = await fetch("outlines.json");
    L.geoJSON(await response.json(), { style: COUNTRY_STYLE, interactive: false }).addTo(map);
  }

  // Zoom and move the map so that some dots are in view, with a margin around them.
  function fitTo(map, dots, margin) {
    if (!dots.length) return;
    map.invalidateSize();
    map.fitBounds(dots, { padding: [margin, margin], maxZoom: 7, animate: false });
  }

  L.Map.addInitHook(function () {
    this.dotCanvas = new DotCanvas(this);
    this.pointer = new MapPointer(this, this.dotCanvas);
    this.attributionControl.setPrefix(false).addAttribution(this.options.credit);
    new ResizeObserver(() => this.invalidateSize()).observe(this.getContainer());
    addCountries(this);
  });

  L.Map.include({
    setDots(rows) {
      this.pointer.clearArea();
      this.dotCanvas.setDots(rows);
    },
    setDotStates(digits) {
      this.dotCanvas.setStates(digits);
    },
    fitAllDots() {
      fitTo(this, this.dotCanvas.dots, 24);
    },
    fitStoppedDots() {
      const stopped = this.dotCanvas.dots.filter((dot) => dot.bits & (STOPPED.bit | HELPED.bit));
      if (stopped.length) fitTo(this, stopped, 45);
      else this.fitAllDots();
    },
    setDrawing(isDrawing) {
      this.pointer.setDrawing(isDrawing);
    },
    // Take the strips of a dropped area, each as [south, north, west, east].
    showArea(strips) {
      const shapes = strips.map(([south, north, west, east]) => [
        [[south, west], [north, west], [north, east], [south, east]],
      ]);
      this.pointer.clearArea();
      this.pointer.area = L.polygon(shapes, { ...OUTLINE_STYLE, interactive: false }).addTo(this);
      this.fitBounds(this.pointer.area.getBounds(), { padding: [24, 24], animate: false });
    },
    clearArea() {
      this.pointer.clearArea();
    },
  });
})();
