; The Windows installer: for the current user, with no administrator rights. windows.py supplies the ${DEFINES}.
; For lab staff, /S installs silently, and /D=folder (last, with no quotes) chooses the place.

Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma

!include MUI2.nsh
!include LogicLib.nsh
!include x64.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Betapoint"

Name "Betapoint"
OutFile "${INSTALLER}"
InstallDir "$LOCALAPPDATA\Programs\Betapoint"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" "InstallLocation"
BrandingText "Betapoint ${VERSION}"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "$INSTDIR\betapoint-gui.exe"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "Betapoint will be removed. Your projects and settings stay."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"

!macro GiveUp MESSAGE
  MessageBox MB_OK|MB_ICONSTOP "${MESSAGE}" /SD IDOK
  SetErrorLevel 2
  Abort
!macroend

; Windows cannot replace or delete a running program. Such a file cannot be opened for writing either.
!macro RefuseIfRunning PROGRAM
  ${If} ${FileExists} "$INSTDIR\${PROGRAM}"
    ClearErrors
    FileOpen $0 "$INSTDIR\${PROGRAM}" a
    ${If} ${Errors}
      !insertmacro GiveUp "Betapoint is running, or its folder is read-only. Close it and try again."
    ${EndIf}
    FileClose $0
  ${EndIf}
!macroend

Function .onInit
  ${IfNot} ${RunningX64}
    !insertmacro GiveUp "Betapoint needs 64-bit Windows."
  ${EndIf}
FunctionEnd

Section
  !insertmacro RefuseIfRunning "betapoint-gui.exe"
  !insertmacro RefuseIfRunning "betapoint.exe"
  ; An earlier version goes first, so that none of its libraries is left among the new ones. _?= makes it wait.
  ${If} ${FileExists} "$INSTDIR\uninstall-betapoint.exe"
    ExecWait '"$INSTDIR\uninstall-betapoint.exe" /S _?=$INSTDIR'
  ${EndIf}

  ClearErrors
  SetOutPath "$INSTDIR"
  File /r "${FOLDER}\*"
  WriteUninstaller "$INSTDIR\uninstall-betapoint.exe"
  ${If} ${Errors}
    !insertmacro GiveUp "Betapoint could not be written to $INSTDIR. Choose a folder of your own."
  ${EndIf}
  CreateShortcut "$SMPROGRAMS\Betapoint.lnk" "$INSTDIR\betapoint-gui.exe"

  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayName" "Betapoint"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayIcon" "$INSTDIR\betapoint-gui.exe"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "UninstallString" '"$INSTDIR\uninstall-betapoint.exe"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" "QuietUninstallString" '"$INSTDIR\uninstall-betapoint.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoModify" 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoRepair" 1
SectionEnd

Section "Uninstall"
  !insertmacro RefuseIfRunning "betapoint-gui.exe"
  !insertmacro RefuseIfRunning "betapoint.exe"
  SetOutPath "$TEMP"
  !include "${REMOVALS}"
  Delete "$INSTDIR\uninstall-betapoint.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Betapoint.lnk"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
SectionEnd
