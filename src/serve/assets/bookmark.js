// Runs on the page that refuses a request. A bookmark has the root of an earlier server, or none, so this leads to the
// same page under the root that the dashboard last had. A browser keeps that storage apart for each port.
// @ts-check
"use strict";

const latestRoot = localStorage.getItem("root");
if (latestRoot && !location.pathname.startsWith(latestRoot)) {
  const page = location.pathname.replace(/^\/[0-9a-f]{32}(?=\/|$)/, "");
  location.replace(latestRoot + page + location.search + location.hash);
}
